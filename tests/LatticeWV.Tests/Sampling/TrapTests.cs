using LatticeWV.Analysis;
using LatticeWV.Analysis.Diagnostics;
using LatticeWV.Driver;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Models.Hubbard;
using LatticeWV.Models.RealTime;
using LatticeWV.Models.Thirring;
using LatticeWV.Sampling;
using LatticeWV.Sampling.Monitoring;
using LatticeWV.Validation;
using LatticeWV.Validation.Traps;

namespace LatticeWV.Tests.Sampling;

/// <summary>Integrals on which a chain can look healthy and be wrong. Each comes out right, or is flagged.</summary>
[Parallelizable(ParallelScope.All)]
internal sealed class TrapTests
{
    private const double LargestPull = 4;

    private static readonly Dictionary<string, OneVariableThatMatters> Split = new()
    {
        ["deep wells"] = new DoubleWell([1], depth: 9, tilt: 0.1, field: 1),
        ["deeper wells among other variables"] = new DoubleWell([4], depth: 20, tilt: -0.05, field: 0.1, shift: 0.3),
        ["a near zero"] = new NearZero(power: 4, distance: 0.1),
    };

    private static IEnumerable<string> Names => Split.Keys;

    [Test]
    public void Auto_weighs_separate_regions_rightly([ValueSource(nameof(Names))] string name) =>
        AssertRight(Split[name], Run(Split[name], new SamplerWishes(), rows: 1500));

    [Test]
    public void The_worldvolume_says_that_it_is_trapped([ValueSource(nameof(Names))] string name)
    {
        Warning warning = Run(Split[name], new SamplerWishes { Method = Method.WvHmc }, rows: 300).Warnings[0];
        Assert.That(warning.Problem, Is.EqualTo(Problem.Trapped));
        Assert.That(warning.Remedy, Does.Contain("tlt"));
    }

    [Test]
    public void The_remedy_works([Values("deep wells", "a near zero")] string name) =>
        AssertRight(Split[name], Run(Split[name], new SamplerWishes { Method = Method.Tlt }, rows: 1000));

    [Test]
    public void One_surface_says_that_the_flow_has_split_it()
    {
        var shallow = new DoubleWell([2], depth: 2, tilt: 0.1, field: 0.2);
        Assert.That(Run(shallow, new SamplerWishes { FlowTime = [1.9] }, rows: 200).Warnings[0].Problem, Is.EqualTo(Problem.Trapped));
    }

    [Test]
    public void Wells_are_found_without_the_real_surface([Values(Method.Auto, Method.GtHmc)] Method method)
    {
        var deep = new DoubleWell([2], depth: 9, tilt: 0.1, field: 1) { AvoidsRealSurface = true };
        Assert.That(Run(deep, new SamplerWishes { Method = method }, rows: 200).Warnings[0].Problem, Is.EqualTo(Problem.Trapped));
    }

    [Test]
    public void An_oscillator_in_real_time_gets_one_surface_once_its_starts_agree()
    {
        var oscillator = new RealTimeModel(mass: 1, lambda: 1, a: 0.2, beta: 0.8, steps: 2, thermalSteps: 4);
        SamplerWishes tuned = new Rig(oscillator, new SamplerWishes(), warmUp: 200).Settings;
        Assert.That(tuned.Method, Is.AnyOf(Method.GtHmc, Method.PullbackHmc));
        Assert.That(tuned.Starts, Is.GreaterThanOrEqualTo(2));
    }

    [Test]
    public void Auto_weighs_wells_that_a_flow_would_split()
    {
        var shallow = new DoubleWell([6, 6], depth: 2, tilt: 0.1, field: 0.2);
        AssertRight(shallow, Run(shallow, new SamplerWishes(), rows: 4000));
    }

    [Test]
    public void A_shifted_Gaussian_gets_a_fitted_surface() =>
        Assert.That(new Rig(new ShiftedGaussian(8, 1.5), new SamplerWishes(), warmUp: 50).Settings.Method, Is.EqualTo(Method.FittedHmc));

    // Two and three particles have about equal weight here, and the chain cannot pass from one to the other.
    [Test]
    public void A_cold_sector_of_fermions_is_flagged([Values(2.55, 2.62)] double mu)
    {
        var cold = new HubbardModel([2], slices: 60, beta: 30, hopping: 1, u: 4, mu, alpha: 0.005);
        Summary summary = Run(cold, new SamplerWishes { Method = Method.Reweighting }, rows: 400);
        Assert.That(summary.Warnings[0].Problem, Is.AnyOf(Problem.Trapped, Problem.FrozenSector));
    }

    [Test]
    public void The_identity_holds_for_angles_that_are_not_declared()
    {
        Summary summary = Run(new AngleAndLength(), new SamplerWishes { Method = Method.Reweighting }, rows: 5000);
        Assert.That(summary.Identity?.Re.Error, Is.LessThan(0.03));
        Assert.That(summary.Warnings, Is.Empty);
    }

    [Test]
    public void The_identity_holds_for_a_link([Values("su2;beta=1+1i", "su3;beta=2+3i")] string parameters)
    {
        Model model = ReferencePoint.Named($"one-link group={parameters};mu=0.5").Input().Model;
        Summary summary = Run(model, new SamplerWishes { Method = Method.Reweighting }, rows: 3000);
        Assert.That(summary.Identity?.Re.Error, Is.LessThan(0.03));
        Assert.That(summary.Warnings, Is.Empty);
    }

    [Test]
    public void The_identity_shows_a_weight_of_the_wrong_action_on_one_surface()
    {
        var rig = new Rig(new ComplexScalarModel([8], 1, 1, 1), new SamplerWishes { FlowTime = [0.1] }, warmUp: 100);
        List<Row> rows = rig.Run(1500);
        static Row Tilted(Row row) =>
            row with { Measurement = row.Measurement with { Weight = row.Measurement.Weight * Complex.Exp(-row.Measurement.Action / 10) } };

        Assert.That(Summarise(rig, rows).Warnings, Is.Empty);
        Assert.That(Summarise(rig, rows.ConvertAll(Tilted)).Warnings.Select(one => one.Problem), Does.Contain(Problem.Identity));
    }

    [Test]
    public void The_pole_term_cancels_the_pole()
    {
        var model = new ThirringModel(2, mass: 1, g2: 0.5, mu: Math.Asinh(1));
        var rig = new Rig(model, new SamplerWishes { Method = Method.Reweighting, PoleScale = 1 });
        (double Plain, double Smooth) DensityAt(double distance)
        {
            // The determinant vanishes at ΣA = π.
            rig.Chain.X.SetUniform(_ => Math.PI / 2 - distance);
            Measurement measured = rig.Sampler.Measure(rig.Chain);
            Complex density = measured.Observables[0];
            return (density.Magnitude, (density + MonitorColumns.PoleOf(model.Observables[0]).In(measured)).Magnitude);
        }

        Assert.That(DensityAt(1e-4).Plain, Is.GreaterThan(1000));
        Assert.That(DensityAt(1e-4).Smooth, Is.LessThan(10));
    }

    [Test]
    public void The_winding_is_counted([Values(-2, 0, 1)] int turns)
    {
        var model = new ComplexScalarModel([8, 3], 1, 1, 1);
        Field z = model.CreateLattice().NewField();
        for (int site = 0; site < 24; site++)
        {
            (z[1, site], z[0, site]) = Math.SinCos(0.3 + Math.Tau * turns * (site / 3) / 8);
        }

        Assert.That(Winding.Of(model, z), Is.EqualTo(turns));
    }

    [Test]
    public void The_error_of_a_flow_does_not_fall_as_an_angle_winds_up()
    {
        var rig = new Rig(new ThirringModel(4, 1, 0.5, 1), new SamplerWishes { FlowTime = [0.1] });
        double ErrorAt(int turns)
        {
            rig.Chain.X.SetUniform(_ => 0.3 + Math.Tau * turns);
            return rig.Sampler.Measure(rig.Chain).FlowError;
        }

        Assert.That(ErrorAt(10), Is.EqualTo(ErrorAt(0)).Within(1).Percent.And.GreaterThan(0));
    }

    // Im S = 2 sinh μ Σ φ × φ′ has the variance 2V sinh²μ/m⁴.
    [Test]
    public void No_threshold_depends_on_the_scale_of_the_field([Values(1e5, 1e8)] double mass)
    {
        const int Rows = 2000;
        Summary summary = Run(new ComplexScalarModel([4, 4], mass, 1, 0.5), new SamplerWishes(), Rows);
        double independent = Math.Sqrt(2 * 16.0 / Rows) * Math.Sinh(0.5) / (mass * mass);
        Assert.That(summary.Warnings, Is.Empty);
        Assert.That(summary.AveragePhase.Im.Error, Is.InRange(0.8 * independent, 3 * independent));
    }

    private static Summary Run(Model model, SamplerWishes wishes, int rows)
    {
        var rig = new Rig(model, wishes, warmUp: 200);
        return Summarise(rig, rig.Run(rows));
    }

    private static Summary Summarise(Rig rig, List<Row> rows) =>
        MethodCatalogue.Summarise(rig.Sampler.Model.Observables, rig.Settings, [rows], rig.Sampler.Model.IsEntire);

    private static void AssertRight(OneVariableThatMatters model, Summary summary)
    {
        Estimate x = summary["x"].Re;
        Assert.That(x.Error, Is.LessThan(Math.Sqrt(model.Moment(2).Real) / 6), "A chain in one region must be many errors off.");
        Assert.That(ReferencePoint.Pull(x, new Estimate(model.Moment(1).Real, 0)), Is.InRange(-LargestPull, LargestPull));
        Assert.That(summary.Warnings, Is.Empty);
    }

    private sealed class AngleAndLength : AutoDiffModel
    {
        public override IReadOnlyList<int> Extents => [2];

        public override IReadOnlyList<Observable> Observables => [new("cosine", IsReal: false)];

        public override T Action<T>(ReadOnlySpan<T> z) => z[0] * z[0] - new Complex(1, 0.3) * z[0] * T.Cos(2 * z[1]);

        public override void Observe<T>(ReadOnlySpan<T> z, Span<T> values) => values[0] = T.Cos(2 * z[1]);
    }
}
