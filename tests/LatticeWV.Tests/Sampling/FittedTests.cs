using LatticeWV.Analysis;
using LatticeWV.Driver;
using LatticeWV.Models;
using LatticeWV.Runs.Execution;
using LatticeWV.Runs.Input;
using LatticeWV.Sampling;
using LatticeWV.Tests.Execution;
using LatticeWV.Tests.Processes;
using LatticeWV.Tuning;
using LatticeWV.Validation;

namespace LatticeWV.Tests.Sampling;

/// <summary>fitted-hmc as a whole.</summary>
[Parallelizable]
internal sealed class FittedTests
{
    private const string Fitted = "[sampler]\nmethod = 'fitted-hmc'\nstarts = 2\n[run]\nchains = 1\nwarmup = 60\ntrajectories = 12\n[model]\n";

    private const string Thirring = Fitted + "name = 'thirring'\nextents = [4, 2]\nmass = 0.25\ng2 = 0.25\nmu = 0.8";
    private const string Xy = Fitted + "name = 'xy'\nextents = [4, 3]\nbeta = 0.7\nmu = 0.9";

    private const string Heavy =
        Fitted + "name = 'quarks'\ngroup = 'su3'\nfermions = 'heavy-dense'\nextents = [4, 4]\nbeta = 2\nkappa = 0.12\nmu = 1.2";

    [TestCase("thirring 16 mass=1;g2=0.5;mu=1.2", "condensate", 0.1, 0.02)]
    [TestCase("thirring 4x4 mass=0.25;g2=0.25;mu=0.6", "density", 0.6, 0.01)]
    [TestCase("quarks 4x4 group=u1;fermions=wilson;fields=2;beta=1;kappa=0.25;mu=1", "plaquette", 0.99, 0.008)]
    [TestCase("quarks 4x4 group=su3;fermions=heavy-dense;fields=1;beta=3;kappa=0.12;mu=1.2", "density", 0.97, 0.015)]
    [TestCase("spin 64 beta=0.05;h=0.1;mu=3", "trace", 0.85, 0.002, Explicit = true, Category = "Slow")]
    [TestCase("spin 16 beta=0.05;h=0.1;mu=3", "trace", 0.95, 0.004)]
    public void It_finds_the_true_values_on_a_better_surface(string name, string judged, double leastPhase, double largestError)
    {
        var point = ReferencePoint.Named(name);

        Summary summary = Sample(point.Input().Model, rows: 2000).Summary;

        foreach ((string observable, Estimate truth) in point.Truths)
        {
            Assert.That(ReferencePoint.Pull(summary[observable].Re, truth), Is.InRange(-4, 4), observable);
        }

        Assert.That(summary.AveragePhase.Re.Value, Is.GreaterThan(leastPhase));
        Assert.That(summary[judged].Re.Error, Is.LessThan(largestError));
    }

    [Test]
    public void Each_variable_gets_its_own_shift_where_sites_differ()
    {
        (SamplerWishes frozen, Summary summary) = Sample(new Fields(), rows: 500);

        Assert.That(frozen.Surface.Where((_, k) => k % 4 == 0), Is.EqualTo(Fields.Strengths).Within(0.15));
        Assert.That(summary.AveragePhase.Re.Value, Is.GreaterThan(0.9));
    }

    // The best surface would lie at 1.5i, beyond the pole.
    [Test]
    public void The_surface_stays_short_of_a_pole([Values] bool isInObservable)
    {
        var model = new Pole(isInObservable, height: 0.6);
        double[] nodes = MathNet.Numerics.Generate.LinearSpaced(400, -8, 8);
        Complex truth = new Models.Probe(model).Integrate(nodes, [.. nodes.Select(_ => 1.0)])[0];

        (SamplerWishes frozen, Summary summary) = Sample(model, rows: 3000);

        Assert.That(frozen.Surface[0], Is.InRange(0.05, 0.6));
        Assert.That(summary["o"].Im.Value, Is.EqualTo(truth.Imaginary).Within(4 * summary["o"].Im.Error));
        Assert.That(summary["o"].Im.Error, Is.LessThan(0.1 * truth.Magnitude));
    }

    [Test]
    public void A_given_surface_beyond_a_pole_is_refused() => Assert.That(
        () => Sample(new Pole(isInObservable: false, height: 0.6), rows: 10, surface: [1.5, 0, 0, 0]),
        Throws.Exception.With.Message.Contain("lies between the real surface and the fitted one"));

    [Test]
    public void Pole_terms_have_the_mean_zero_on_a_curved_surface()
    {
        Model model = InputFile.Parse(Thirring).Model;
        var settings = new SamplerWishes { Method = Method.FittedHmc, Surface = [0.6, -0.4, 0.1, 0.1, 0.05, 0.1, -0.1, 0] };
        Measurement[] rows = [.. new Rig(model, settings, warmUp: 100).Run(6000).Select(row => row.Measurement)];

        foreach (string column in (string[])["pole", "pole_density", "force_0"])
        {
            Complex[] terms = [.. rows.Select(row => row.Weight * new LatticeWV.Sampling.Monitoring.ComplexColumn(column).In(row))];
            Estimate mean = new Ratio([terms], [[.. rows.Select(row => row.Weight)]], spacing: 1).Estimate().Re;
            Assert.That(mean.Value, Is.Zero.Within(4 * mean.Error), column);
            Assert.That(mean.Error, Is.GreaterThan(0).And.LessThan(0.05), column);
        }
    }

    [Test]
    public void A_run_in_legs_and_from_its_saved_input_has_the_same_rows([Values(0, 1)] int model)
    {
        using var bench = new Workbench(model == 0 ? Thirring : Heavy);
        bench.RunHere("once");
        bench.RunHere("legs", "run.trajectories=1");
        bench.RunHere("legs", "run.trajectories=5");
        RunInput saved = InputFile.Read(bench["legs"].Input, ["run.trajectories=12"]);
        Runner.Run(new RunRequest(saved, bench["legs"].Root) { Threads = 1 });

        Assert.That(saved.Sampler.Surface, Has.Some.Not.Zero);
        Assert.That(bench.Rows("legs"), Has.Length.EqualTo(12).And.EqualTo(bench.Rows("once")));
    }

    [TestCase(0)]
    [TestCase(1, Explicit = true, Category = "Slow")]
    public void Ranks_go_on_with_the_chain_of_one_process(int model)
    {
        using var bench = new Workbench(model == 0 ? Xy : Heavy);
        bench.RunHere("alone", "run.trajectories=5");
        bench.RunHere("shared", "run.trajectories=1");

        bench.Run(Launch.OpenMpi(2), "shared", "run.trajectories=5", "parallel.grid=[2, 1]").Succeeded();

        Assert.That(bench.Numbers("shared"), Is.EqualTo(bench.Numbers("alone")).Within(1e-8));
    }

    [Test]
    public void The_report_describes_the_surface()
    {
        using var bench = new Workbench(Thirring);
        bench.RunHere("out", "run.trajectories=300");

        Launch.Alone.Run("report", bench["out"].Root).Succeeded();

        string page = File.ReadAllText(Path.Join(bench["out"].Root, "report.html"));
        Assert.That(page, Does.Contain("of its 8 weights are in use").And.Contain("dispersed starts"));
    }

    [TestCase(Thirring, "sampler.surface=[1,2]", "must have 8 numbers, which is 4 for each component, or 64")]
    [TestCase(Heavy, "sampler.surface=[1,2]", "must have 4 numbers, which is 4 for each kind of loop")]
    [TestCase(Thirring, "sampler.surface_widths=1", "must have one number for each component")]
    [TestCase(Thirring, "sampler.flow_time=0.1", "must be 0 or left out")]
    public void Bad_settings_are_named(string input, string set, string cause) =>
        Assert.That(() => InputFile.Parse(input, sets: [set]), Throws.TypeOf<BadInputException>().With.Message.Contain(cause));

    [Test]
    public void Links_with_a_pole_are_refused() => Assert.That(
        () => new Simulation(new LinkPole()) { Method = Method.FittedHmc }.Run(),
        Throws.ArgumentException.With.Message.Contain("whose poles it might pass"));

    private static (SamplerWishes Frozen, Summary Summary) Sample(Model model, int rows, double[] surface = null)
    {
        var given = new SamplerWishes { Method = Method.FittedHmc, Surface = surface, Starts = 2 };
        (SamplerWishes frozen, List<Row>[] made) =
            new RunInMemory(chainCount: 1, rows, CancellationToken.None).Run(model, given, new WarmUpBudget(300, null) { Rows = rows }, seed: 1);
        return (frozen, MethodCatalogue.Summarise(model.Observables, frozen, made, model.IsEntire));
    }

    // S = Σ (x²/2 − i h x), with another h at each site.
    private sealed class Fields : LocalModel
    {
        public static readonly double[] Strengths = [2, -1.5, 0, 1];

        public override IReadOnlyList<int> Extents => [4];

        public override bool IsEntire => true;

        public override void Action<T>(Site<T> x, ActionTerms<T> action) =>
            action.Add("all", x[0] * x[0] / 2 - T.I * x.Coupling(n => Strengths[n[0]]) * x[0]);

        public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.Mean("square", x[0] * x[0]);
    }

    private sealed class Pole(bool isInObservable, double height) : AutoDiffModel
    {
        public override IReadOnlyList<int> Extents => [1];

        public override IReadOnlyList<Observable> Observables => [new("o", IsReal: false)];

        public override T Action<T>(ReadOnlySpan<T> z) =>
            z[0] * z[0] / 2 - 1.5 * T.I * z[0] - (isInObservable ? 0 : T.Log(1 + 0.1 * T.I / (z[0] - T.I * height)));

        public override void Observe<T>(ReadOnlySpan<T> z, Span<T> values) => values[0] = isInObservable ? 1 / (z[0] - T.I * height) : z[0];
    }

    private sealed class LinkPole : LinkModel
    {
        public override IReadOnlyList<int> Extents => [2];

        public override int Colours => 3;

        public override bool IsGaugeInvariant => false;

        public override void Action<T>(Site<T> x, ActionTerms<T> action) => action.Add("pole", 1 / (4 - x.Link(0).Trace));

        public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.Mean("trace", x.Link(0).Trace);
    }
}
