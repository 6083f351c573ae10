using System.Text.Json.Nodes;
using LatticeWV.Driver;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Models.Gauge;
using LatticeWV.Runs.Storage;
using LatticeWV.Sampling;
using LatticeWV.Tests.Execution;
using LatticeWV.Tests.Processes;
using static LatticeWV.Tests.Results.FreeField;
using static LatticeWV.Tests.Results.SyntheticFolder;

namespace LatticeWV.Tests.Results;

[Parallelizable]
internal sealed class MeasureTests : IDisposable
{
    private const string Source = """
        public sealed class More(int[] extents, double mu, double factor = 1) : LocalModel
        {
            public override IReadOnlyList<int> Extents => extents;

            public override int Components => 2;

            public override void Action<T>(Site<T> x, ActionTerms<T> action) => action.Add("unused", mu * x[0] * x[0]);

            public override void Observe<T>(Site<T> x, Measurements<T> measure) =>
                measure.Mean("again", factor * (x[0] * x[0] + x[1] * x[1]));
        }
        """;

    private TempFolder _sources;

    private string SourcePath => _sources["More.cs"];

    public static IEnumerable<Method> Methods => Enum.GetValues<Method>().Except([Method.Auto, Method.SectorSum, Method.Langevin]);

    [OneTimeSetUp]
    public void WriteSource() => (_sources = new TempFolder()).Write("More.cs", Source);

    public void Dispose() => _sources.Dispose();

    // The one run's rows check the weights that the other's configurations hold, as that has measured none of them.
    [TestCaseSource(nameof(Methods))]
    public void Each_method_gives_what_it_would_have_measured(Method method)
    {
        using var bench = new Workbench(FreeInput);
        string[] sets = [$"sampler.method={method}", "model.mu=0.5", "model.extents=4", "run.warmup=20", "run.trajectories=60"];
        bench.RunHere("rows", [.. sets, "run.measure_every=2"]);
        bench.RunHere("files", [.. sets, "run.measure_every=61", "run.save_every=2"]);

        JsonNode expected = Json("analyze", bench["rows"].Root)["observables"]["phi2"];
        JsonNode found = Json("measure", bench["files"].Root, "--source", SourcePath)["observables"]["again"];
        static double[] Parts(JsonNode estimate) => [(double)estimate["re"], (double)estimate["im"], (double)estimate["re_error"]];
        Assert.That(Parts(found), Is.EqualTo(Parts(expected["plain"] ?? expected)).Within(1e-9));
    }

    // Its configurations are those of the finer step, and have none of the rows' other columns.
    [Test]
    public void Complex_Langevin_warns_of_its_step_and_of_nothing_that_it_has_not_seen()
    {
        SimulationResult run = new Simulation(Model(0.5)) { Method = Method.Langevin, Trajectories = 400, SaveEvery = 1 }.Run();
        SimulationResult again = run.Measure(Model());
        Agrees(again.Observables["phi2"], Phi2(0.5), mostError: 0.02);
        Assert.That(again.Warnings.Single(warning => !warning.StartsWith("In the run", StringComparison.Ordinal)), Does.Contain("not extrapolated"));
    }

    [Test]
    public void A_configuration_of_sector_sum_stands_for_all_its_sectors()
    {
        var model = new U1GaugeModel([2, 2], beta: 1, theta: 2.5);
        SimulationResult run = new Simulation(model) { Method = Method.SectorSum, Trajectories = 300, SaveEvery = 1 }.Run();
        SimulationResult again = run.Measure(new U1GaugeModel([2, 2], beta: 1, theta: 2.5));
        foreach ((string name, Expectation own) in run.Observables)
        {
            Assert.That((again.Observables[name].Value - own.Value).Magnitude, Is.LessThan(1e-9), name);
        }
    }

    [Test]
    public void The_library_measures_on_what_it_has_kept_and_starts_from_that()
    {
        SimulationResult run = new Simulation(Model(0.5)) { Method = Method.GtHmc, Trajectories = 50, Chains = 2, SaveEvery = 1 }.Run();
        Assert.That(run.Configurations, Has.Count.EqualTo(100));
        Assert.That(run.Measure(Model(0.1)).Observables["phi4"].Value, Is.EqualTo(run.Observables["phi4"].Value));
        Assert.That(() => run.Measure(new ComplexScalarModel([4], 1, 0, 0)), Throws.ArgumentException);

        Complex First(Configuration start) =>
            new Simulation(Model()) { Method = Method.Reweighting, Trajectories = 1, StartFrom = start }.Run().Observables["phi2"].Value;
        Assert.That(First(run.Configurations[0]), Is.Not.EqualTo(First(run.Configurations[1])));
        Assert.That(() => First(new Configuration([6], [1, 2, 3, 4, 5, 6])), Throws.ArgumentException.With.Message.Contains("shape"));
    }

    [Test]
    public void It_takes_parameters_and_quantities_and_leaves_the_run_alone()
    {
        using var bench = new Workbench(FreeInput);
        bench.RunHere("run", "model.mu=0.3", "run.trajectories=300", "run.save_every=1");
        Dictionary<string, byte[]> before = bench.Files("run");
        string[] command = ["measure", bench["run"].Root, "--source", SourcePath];

        string[] sets = ["--set", "model.factor=2", "--set", "derived.half=again/2*mass"];
        string notes = Invoke([.. command, .. sets, "--output", bench["more"].Root]).Error;
        Agrees(JsonNode.Parse(File.ReadAllText(bench["more"].Summary))["derived"]["half"], Phi2(0.3), mostError: 0.05);
        Assert.That(notes, Does.Contain("The source's action is not the run's"));
        Assert.That(Invoke([.. command, "--set", "model.extents=4"]).Error, Does.Contain("shape [2, 6], but this model's is [2, 4]"));
        Assert.That(Invoke([.. command, "--output", bench["run"].Root]).ExitCode, Is.EqualTo(2));
        Assert.That(bench.Files("run"), Is.EqualTo(before));

        ChainFolder chain = bench["run"].Chain(0);
        File.Copy(chain.Configuration(1), chain.Configuration(7), overwrite: true);
        Assert.That(Invoke(command).Error, Does.Contain("00000007.h5 is not the configuration of trajectory 7"));
    }

    [Test]
    public void A_configuration_of_an_earlier_release_takes_its_weight_from_its_row()
    {
        var old = RunData.Load(Checkout.PathOf("tests/formats/1"));
        Measurement[] rows = [.. old.Chains.Select(chain => chain[23].Measurement)];
        Complex expected = rows.Select(row => row.Weight * row.Observables[1]).Aggregate(Complex.Add) / (rows[0].Weight + rows[1].Weight);
        JsonNode found = Json("measure", old.Folder.Root, "--source", SourcePath, "--window", "-1", "1")["observables"]["again"];
        Assert.That((double)found["re"], Is.EqualTo(expected.Real).Within(1e-12));

        RunData unmeasured = old with { Chains = LaterMeasurement.Rows(old.Chains, []) };
        Assert.That(() => new KeptConfigurations(unmeasured), Throws.Exception.With.Message.Contains("kept a weight only in the rows"));
    }
}
