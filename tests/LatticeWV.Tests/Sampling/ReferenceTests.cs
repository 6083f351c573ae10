using LatticeWV.Analysis;
using LatticeWV.Analysis.Diagnostics;
using LatticeWV.Driver;
using LatticeWV.Models;
using LatticeWV.Runs.Execution;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Results;
using LatticeWV.Sampling;
using LatticeWV.Tests.Processes;
using LatticeWV.Validation;
using MathNet.Numerics.Statistics;

namespace LatticeWV.Tests.Sampling;

/// <summary>The quick subset of make validate, and proof that it would notice a wrong weight.</summary>
[Parallelizable(ParallelScope.All)]
public class ReferenceTests
{
    private const string Line = "complex-scalar 8 mass=1;lambda=1;mu=1", Square = "complex-scalar 4x4 mass=0.1;lambda=1;mu=1";
    private const string Dense = "complex-scalar 8 mass=1;lambda=1;mu=1.5";
    private const string Thirring = "thirring 8 mass=1;g2=0.1666666666666667;mu=1.3";
    private const double LargestPull = 4;

    // The ceilings lie about a quarter above the errors that the runs have.
    [TestCase(Square, 3000, 0.014, "method=gt-hmc", "phase=dense")]
    [TestCase(Dense, 14000, 0.1, "flow_time=[0.02,0.06]", "embedded=false", "bounce=flip", "d0=0.015", "d1=0.015",
        Explicit = true, Category = "Slow")]
    [TestCase(Square, 2000, 0.014, "method=tlt")]
    [TestCase(Line, 100_000, 0.0045, "method=reweighting")]
    [TestCase(Square, 3000, 0.014, "method=gt-hmc", "phase=probing")]
    [TestCase(Square, 2000, 0.018, "method=wv-hmc")]
    [TestCase("complex-scalar 8x8 mass=0.1;lambda=1;mu=0.8", 1000, 0.002)]
    [TestCase(Dense, 6000, 0.046)]
    [TestCase(Thirring, 3000, 0.004, "method=wv-hmc")]
    [TestCase(Thirring, 2000, 0.005, "method=tlt", "flow_time=[0,0.3]")]
    public void Estimates_agree_with_the_table(string name, int trajectories, double largestDensityError, params string[] settings)
    {
        var run = new Sample(name, trajectories, settings);
        Summary summary = run.Summarise();
        AssertAgreement(run.Point, summary, largestDensityError);
        foreach (Motion motion in ((Motion?[])[summary.Motion, summary.Embedded]).OfType<Motion>())
        {
            Assert.That(motion.Creutz.Error, Is.LessThan(0.03));
            Assert.That(ReferencePoint.Pull(motion.Creutz, new Estimate(1, 0)), Is.InRange(-LargestPull, LargestPull), "⟨exp(−ΔH)⟩");
        }

        Assert.That(run.Rows.Average(row => row.Update.Trajectory.Distance), Is.GreaterThan(0.02), "The chain must move.");
        Assert.That(summary.Warnings, Is.Empty);
    }

    // Beside a zero the force has a pole, so that exp(−ΔH) has no error bar. Reversibility also gives ⟨min(1, exp(−ΔH))⟩ = 2 P(ΔH < 0).
    [Test]
    public void Estimates_agree_with_the_table_among_zeros_of_the_weight()
    {
        var run = new Sample("stephanov 2 mass=0.004;mu=0.6", 50_000, "method=reweighting");
        double[] balance = [.. run.Rows.Select(row => row.Update.Trajectory.DeltaH).Select(change => change < 0 ? -1 : change > 0 ? Math.Exp(-change) : 0)];
        double[] bins = [.. balance.Chunk(500).Select(bin => bin.Average())];

        AssertAgreement(run.Point, run.Summarise(), largestDensityError: 0.016);
        Assert.That(bins.Average(), Is.EqualTo(0).Within(LargestPull * bins.StandardDeviation() / Math.Sqrt(bins.Length)));
    }

    /// <summary>All that the table knows of a point, with an error that resolves the density to a quarter.</summary>
    internal static void AssertAgreement(ReferencePoint point, Summary summary, double largestDensityError)
    {
        Assert.That(LargestPull * largestDensityError, Is.LessThan(point.Truths["density"].Value / 4), "A wrong density could pass.");
        Assert.That(summary["density"].Re.Error, Is.LessThan(largestDensityError));
        foreach ((string observable, Estimate truth) in point.Truths)
        {
            Assert.That(ReferencePoint.Pull(summary[observable].Re, truth), Is.InRange(-LargestPull, LargestPull), observable);
        }
    }

    [Test]
    public void Left_to_itself_a_run_makes_many_cheap_trajectories_where_that_is_cheaper()
    {
        using var folder = new TempFolder();
        var point = ReferencePoint.Named("stephanov 4 mass=0.004;mu=0.6");
        RunResults Run(params string[] sets) => Runner.Run(new RunRequest(point.Input(["run.chains=1", .. sets]), folder["out"]) { Threads = 1 }).Results!;

        RunResults results = Run();

        Assert.That(results.Method, Is.AnyOf("reweighting", "fitted-hmc"));
        Assert.That(results.Summary["density"].Re.Error, Is.LessThan(0.05));
        Assert.That(ReferencePoint.Pull(results.Summary["density"].Re, point.Truths["density"]), Is.InRange(-LargestPull, LargestPull));
        Assert.That(Run().Summary.Trajectories, Is.EqualTo(results.Summary.Trajectories).And.GreaterThan(5000));
        Assert.That(File.ReadAllText(folder["out/input.toml"]), Does.Contain($"trajectories = {results.Summary.Trajectories}"));
    }

    [Test]
    public void Without_the_phase_of_the_Jacobian_the_density_is_wrong()
    {
        var run = new Sample(Line, 5000, "flow_time=0.2");
        Summary wrong = run.Summarise(one => Complex.FromPolarCoordinates(1, -one.Action.Imaginary));
        Assert.That(Math.Abs(run.DensityPull(run.Summarise())), Is.LessThan(LargestPull));
        Assert.That(Math.Abs(run.DensityPull(wrong)), Is.GreaterThan(LargestPull));
    }

    [Test]
    public void The_Cauchy_test_passes_and_fails_without_the_lapse()
    {
        var run = new Sample(Line, 4000, "flow_time=[0,0.15]");
        Assert.That(run.Summarise().Warnings, Is.Empty);
        Assert.That(run.Summarise(one => one.Weight / one.Weight.Magnitude).Warnings.Select(warning => warning.Problem), Does.Contain(Problem.Cauchy));
    }

    [Test]
    public void One_surface_in_pieces_is_wrong()
    {
        var run = new Sample(Thirring, 500, "flow_time=1");
        Assert.That(Math.Abs(run.DensityPull(run.Summarise())), Is.GreaterThan(LargestPull));
    }

    [Test, Explicit, Category("Slow")]
    public void A_ladder_whose_top_cannot_reach_a_thimble_is_refused()
    {
        Assert.That(
            () => new Sample(Thirring, 0, "method=tlt", "flow_time=[0,1]"),
            Throws.TypeOf<RunFailedException>().With.Message.Contains("too thin"));
        Assert.That(() => new Sample(Thirring, 0, "method=tlt", "flow_time=[0,0.6]"), Throws.Nothing);
    }

    private sealed class Sample
    {
        private readonly Model _model;
        private readonly SamplerWishes _settings;

        public Sample(string name, int trajectories, params string[] settings)
        {
            Point = ReferencePoint.Named(name);
            RunInput input = Point.Input([.. settings.Select(setting => "sampler." + setting)]);
            var rig = new Rig(input.Model, input.Sampler, warmUp: 500);
            (_model, _settings, Rows) = (input.Model, rig.Settings, rig.Run(trajectories));
        }

        public ReferencePoint Point { get; }

        public List<Row> Rows { get; }

        public double DensityPull(Summary summary) => ReferencePoint.Pull(summary["density"].Re, Point.Truths["density"]);

        public Summary Summarise(Func<Measurement, Complex>? weight = null) => MethodCatalogue.Summarise(
            _model.Observables,
            _settings,
            [[.. Rows.Select(row => weight is null ? row : row with { Measurement = row.Measurement! with { Weight = weight(row.Measurement) } })]],
            _model.IsEntire);
    }
}
