using LatticeWV.Analysis;
using LatticeWV.Driver;
using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Methods.Pullback;
using LatticeWV.Models;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Models.Gauge;
using LatticeWV.Models.RealTime;
using LatticeWV.Models.Spin;
using LatticeWV.Runs.Input;
using LatticeWV.Sampling;
using LatticeWV.Validation;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using MathNet.Numerics.Statistics;
using Column = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace LatticeWV.Tests.Sampling;

/// <summary>The flow of pullback-hmc that follows a guide.</summary>
[Parallelizable(ParallelScope.All)]
internal sealed class PullbackGuideTests
{
    private static readonly Metric Smooth = new(MetricTests.Root);

    // Much as warm-up fits it to the complex scalar at mu = 1.
    private static readonly Guide Fitted = new([1.04, 1.02, 0.95, 0.7, 0.79, 0.81, 0.98, 0.84, 1.1, 0.9, 0.68, 1.06, 0.86, 1.29, 0.99]);

    private static readonly Model[] Models =
    [
        new ComplexScalarModel([4, 3], 0.1, 1, 1),
        new U1GaugeModel([3, 2], new Complex(1, 0.5), theta: 1),
        new SpinModel([3], beta: 0.2, h: 0.1, mu: 1),
        new RealTimeModel(1, 2, 0.2, 0.8, steps: 2, thermalSteps: 2, extents: [3]),
    ];

    [TestCaseSource(nameof(Models))]
    public void With_any_guide_the_force_and_the_Jacobian_are_those_of_differences(Model model)
    {
        const double Step = 1e-5;
        var guide = new Guide([.. Enumerable.Range(1, Guide.CountFor(model)).Select(i => 1 + 0.5 * Math.Sin(i))]);
        var schedule = new FlowSchedule(0.1, model.NeedsFlow ? 0 : 2, 2) { Guide = guide };
        double[] fit = [.. Enumerable.Range(0, PathSums.CountFor(schedule.Steps, model.TermCount)).Select(i => 0.1 * Math.Sin(i))];
        (Sampler sampler, ChainState chain) = Begin(model, new PullbackSettings(Metric.Identity, schedule, null, default) { Fit = fit });
        var pullback = (PullbackTransition)sampler.Transition;
        Geometry geometry = pullback.Map.Geometry;
        Field Fresh() => sampler.Lattice.NewField();
        (Field v, Field x, Field change, Field tangent) = (Fresh(), Fresh(), Fresh(), Fresh());
        default(RandomStream).FillGaussian(v);
        v.SetRealPart(v);
        double PotentialAt(double shift)
        {
            x.Set(shift, v);
            geometry.Move(chain.X, x, tangent);
            Assert.That(pullback.Surface.MoveTo(tangent, 0));
            change.Add(0.5 / shift, pullback.Map.Z);
            return pullback.Surface.Potential;
        }

        double slope = (PotentialAt(Step) - PotentialAt(-Step)) / (2 * Step);
        pullback.Surface.MoveTo(chain.X, 0);

        tangent.Set(v);
        geometry.ToVector(chain.X, tangent);
        Assert.That(geometry.Dot(tangent, pullback.Surface.Gradient), Is.EqualTo(slope).Within(1e-4).Percent);
        pullback.Map.Push(v, v);
        geometry.ToVector(pullback.Map.Z, v);
        Assert.That(v.DistanceTo(change), Is.LessThan(1e-7 * v.Norm()));
    }

    [TestCaseSource(nameof(Models))]
    public void A_guide_of_twos_is_the_plain_flow_for_twice_the_time(Model model)
    {
        Complex[] End(double t, Guide guide)
        {
            (Sampler sampler, ChainState chain) = Begin(model, settings: null);
            var field = Dynamics.FieldOf(model, sampler.Action, Metric.Identity);
            var map = new PullbackMap(field, new FlowSchedule(t, 1, 2) { Guide = guide }, new Workspace(sampler.Lattice));
            map.Trace(chain.X);
            return map.Z.Gather();
        }

        var twos = new Guide([.. Guide.None.SpelledOut(model).Factors.Select(factor => 2 * factor)]);
        Assert.That(End(0.05, twos).Zip(End(0.1, Guide.None), (a, b) => Complex.Abs(a - b)).Max(), Is.LessThan(1e-13));
    }

    [TestCaseSource(nameof(Models))]
    public void The_probes_see_how_the_dense_determinant_changes_with_the_guide(Model model)
    {
        (Sampler sampler, ChainState chain) = Begin(model, settings: null);
        PullbackMap MapWith(double change)
        {
            var guide = new Guide([.. Guide.None.SpelledOut(model).Factors.Select((factor, i) => factor + change * Math.Sin(i + 1))]);
            var schedule = new FlowSchedule(0.1, model.NeedsFlow ? 0 : 2, 2) { Guide = guide };
            var map = new PullbackMap(Dynamics.FieldOf(model, sampler.Action, Metric.Identity), schedule, new Workspace(sampler.Lattice));
            map.Trace(chain.X);
            return map;
        }

        (PullbackMap before, PullbackMap after) = (MapWith(0), MapWith(1e-3));
        Complex Probed(int draw)
        {
            using var change = new DeterminantChange(before, default(RandomStream).Skip(draw));
            return change.To(after);
        }

        Complex dense = new DenseLogDeterminant(after).Measure(default).Value - new DenseLogDeterminant(before).Measure(default).Value;
        Complex probed = Enumerable.Range(0, 200).Select(Probed).Aggregate(Complex.Add) / 200;
        Assert.That(Complex.Abs(probed / dense - 1), Is.LessThan(0.05));
    }

    // The probe's own form η·log(E) η is known from the dense matrix, so no noise hides the error of Arnoldi's logarithm.
    [Test]
    public void On_a_guided_surface_the_last_step_of_the_logarithm_bounds_what_is_left([Values(5, 7)] int steps)
    {
        var probes = ProbePlan.Rough with { LogSteps = steps };
        var settings = new PullbackSettings(Smooth, new FlowSchedule(1, 2, 2) { Guide = Fitted }, probes, new Stride(0.15, 8));
        (Sampler sampler, ChainState chain) = Begin(new ComplexScalarModel([6, 4], 0.1, 1, 1), settings);
        var pullback = (PullbackTransition)sampler.Transition;
        var probing = (ProbedDeterminant)pullback.Determinant;
        List<Complex> errors = [], lastSteps = [];
        for (int row = -20; row < 12; row++)
        {
            sampler.Advance(chain, slack: row < -10 ? 2 : 0);
            if (row >= 0)
            {
                pullback.Map.Trace(chain.X);
                Matrix<Complex> logarithm = DenseLogarithm(pullback.Map);
                Complex dense = new DenseLogDeterminant(pullback.Map).Measure(default).Value, error = 0;
                Assert.That(Complex.Abs(Complex.Exp(logarithm.Trace() - dense) - 1), Is.LessThan(1e-9));
                probing.OnKrylovSpace = space =>
                {
                    using Field probe = sampler.Lattice.Borrow();
                    space.Combine(Column.Build.Dense([1]), probe);
                    var eta = Column.Build.Dense(probe.Gather());
                    error += space.Norm * space.Norm * space.Logarithm(space.Steps).Coefficients[0] - eta * (logarithm * eta);
                };
                lastSteps.Add(probing.Measure(sampler.MeasurementRandom(chain)).Truncation);
                errors.Add(error);
            }
        }

        static double Rms(List<Complex> values) => values.Select(Complex.Abs).RootMeanSquare();
        Assert.That(Rms(errors), Is.GreaterThan(1e-5), "Rounding must not be all that is seen.");
        Assert.That(Rms(errors), Is.LessThan(Rms(lastSteps)));
    }

    [Test]
    public void Warm_up_fits_a_guide_that_calms_the_phase_and_keeps_the_estimates()
    {
        var point = ReferencePoint.Named("complex-scalar 8x8 mass=0.1;lambda=1;mu=1");
        Model model = point.Input().Model;
        var given = new SamplerWishes { Method = Method.PullbackHmc, FlowTime = [1], BackSteps = 2, FlowSteps = 2, Starts = 0 };
        given = given with { ControlVariates = true };
        var rig = new Rig(model, given with { Metric = new MetricWish(Smooth.Root), Guide = GuideWish.Auto }, warmUp: 100);
        static double AngleVariance(List<Row> rows) => rows.Select(row => row.Measurement!.Weight.Phase).Variance();

        List<Row> guided = rig.Run(1200);
        Summary summary = MethodCatalogue.Summarise(model.Observables, rig.Settings, [guided], model.IsEntire);
        rig.Configure(rig.Settings with { Guide = null });

        Assert.That(AngleVariance(guided), Is.LessThan(AngleVariance(rig.Run(100)) / 6));
        ReferenceTests.AssertAgreement(point, summary, largestDensityError: 0.008);
    }

    [Test]
    public void An_input_that_gives_the_flow_time_keeps_the_plain_flow()
    {
        var given = new SamplerWishes { Method = Method.PullbackHmc, FlowTime = [0.05], Starts = 0 };
        Assert.That(new Rig(new ComplexScalarModel([4, 2], 0.1, 1, 1), given, warmUp: 100).Settings.Guide, Is.Null);
    }

    [TestCase("complex-scalar", "sampler.guide=[1,2] sampler.flow_time=1", "sampler.guide: must have 15 numbers")]
    [TestCase("complex-scalar", "sampler.guide=some", "sampler.guide: must be \"auto\", \"none\" or a list")]
    [TestCase("stephanov", "sampler.guide=auto", "sampler.guide: must be \"none\" here")]
    [TestCase("real-time", "sampler.back_steps=2", "sampler.back_steps: must be left out")]
    public void A_map_that_cannot_be_had_is_refused(string model, string sets, string message) => Assert.That(
        () => InputFile.Parse(InputFile.Template(BuiltInModels.Find(model)), sets: ["sampler.method=pullback-hmc", .. sets.Split(' ')]),
        Throws.TypeOf<BadInputException>().With.Message.Contains(message));

    private static (Sampler Sampler, ChainState Chain) Begin(Model model, PullbackSettings? settings)
    {
        var sampler = new Sampler(model, model.CreateLattice(), seed: 1);
        ChainState chain = sampler.NewChain(0);
        model.CreateGeometry(sampler.Lattice).DrawPoint(sampler.Random(chain), spread: 0.3, chain.X);
        if (settings is not null)
        {
            sampler.Configure(settings);
        }

        return (sampler, chain);
    }

    private static Matrix<Complex> DenseLogarithm(PullbackMap map)
    {
        using Field column = map.Lattice.Borrow();
        Complex[] Pushed(Complex[] unit)
        {
            column.Scatter(unit);
            map.Push(column, column);
            return column.Gather();
        }

        Complex[][] units = Matrix<Complex>.Build.DenseIdentity(map.Geometry.Dimension).ToColumnArrays();
        Evd<Complex> modes = Matrix<Complex>.Build.DenseOfColumnArrays(units.Select(Pushed)).Evd(Symmetricity.Asymmetric);
        var logarithms = Matrix<Complex>.Build.DenseOfDiagonalVector(modes.EigenValues.Map(Complex.Log));
        return modes.EigenVectors * logarithms * modes.EigenVectors.Inverse();
    }
}
