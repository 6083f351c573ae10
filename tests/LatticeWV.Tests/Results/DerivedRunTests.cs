using System.Text.Json.Nodes;
using LatticeWV.Runs.Input;
using LatticeWV.Sampling;
using LatticeWV.Tests.Execution;
using LatticeWV.Tests.Processes;
using static LatticeWV.Tests.Results.FreeField;
using static LatticeWV.Tests.Results.SyntheticFolder;

namespace LatticeWV.Tests.Results;

/// <summary>Derived quantities and masses of a real run, in the program and in the library.</summary>
[Parallelizable]
internal sealed class DerivedRunTests : IDisposable
{
    private const int Rows = 6000;

    private Workbench _bench;

    private string Root => _bench["free"].Root;

    [OneTimeSetUp]
    public void Run()
    {
        _bench = new Workbench(FreeInput);
        _bench.RunHere("free", $"run.trajectories={Rows}");
    }

    public void Dispose() => _bench.Dispose();

    [Test]
    public void The_summary_has_the_free_ratio_and_mass()
    {
        JsonNode summary = JsonNode.Parse(File.ReadAllText(_bench["free"].Summary)), masses = summary["effective_masses"]["corr"];
        Agrees(summary["derived"]["ratio"], truth: 2, mostError: 0.03);
        Agrees((double)masses["cosh"][1], (double)masses["cosh_error"][1], Mass, mostError: 0.04);
        double logMass = Math.Log(Math.Cosh(Mass * Slices / 2) / Math.Cosh(Mass * (Slices / 2 - 1)));
        Agrees((double)masses["log"][0], (double)masses["log_error"][0], logMass, mostError: 0.03);
        Assert.That(masses["cosh"][0], Is.Null);
        Assert.That(Keys(summary["derived"]["ratio"]), Is.EqualTo(Keys(summary["observables"]["phi2"])));

        static IEnumerable<string> Keys(JsonNode node) => node.AsObject().Select(pair => pair.Key);
    }

    [Test]
    public void The_library_gives_the_same()
    {
        SimulationResult result = new Simulation(Model())
        {
            Method = Method.Reweighting,
            Trajectories = Rows,
            Derived = new Dictionary<string, string> { ["ratio"] = "phi4 / phi2^2" },
        }.Run();
        JsonNode summary = Json("analyze", Root);
        double error = (double)summary["derived"]["ratio"]["re_error"];

        Assert.That(result.Derived["ratio"].RealError, Is.EqualTo(error));
        Assert.That(result.EffectiveMass("corr")[2].Value.Real, Is.EqualTo((double)summary["effective_masses"]["corr"]["cosh"][2]));
        Assert.That(result.Covariance()[^1][^1], Is.EqualTo(error * error).Within(1e-9).Percent);
        Assert.That(result.JackknifeSamples(bins: 40)["ratio"], Has.Count.EqualTo(40));
        Agrees(result.Derive(new Dictionary<string, string> { ["sum"] = "volume * phi2" }).Derived["sum"], Slices * Phi2(0), 0.05);
    }

    [Test]
    public void A_finished_run_takes_more_quantities()
    {
        const string Sum = "derived.sum=volume * phi2 * mass / extents_0 * ratio";
        Agrees(Json("analyze", Root, "--set", Sum)["derived"]["sum"], 2 * Phi2(0), mostError: 0.02);
        Assert.That(Json("analyze", Root, "--set", "derived.ratio=")["derived"].AsObject(), Is.Empty);
        Assert.That(Invoke("analyze", Root, "--set", "derived.x=phi2 / density", "--strict").Error, Does.Contain("nonlinear"));
        Assert.That(Invoke("analyze", Root, "--set", "model.mu=1").ExitCode, Is.EqualTo(2));

        Invoke("report", Root, "--set", Sum);
        Assert.That(File.ReadAllText(_bench["free"].Report), Does.Contain("mass / extents_0").And.Contain("effective mass"));
    }

    [Test]
    public void A_resumed_run_may_change_its_quantities()
    {
        _bench.RunHere("twice", "run.trajectories=20");
        _bench.RunHere("twice", "run.trajectories=20", "derived.ratio=", "derived.root=sqrt(phi4)");
        Assert.That(_bench.Summary("twice").GetProperty("derived").EnumerateObject().Select(one => one.Name), Is.EqualTo(new[] { "root" }));
    }

    [Test]
    public void The_exports_give_the_errors_of_the_summary()
    {
        using var folder = new TempFolder();
        JsonNode summary = Json("analyze", Root, "--jackknife", folder["samples.csv"], "--covariance", folder["covariance.csv"]);
        const string Script = """
            import sys, pandas as pd
            ratio = pd.read_csv(sys.argv[1]).ratio_re
            print(ratio[0], ratio[1:].std(ddof=0) * (len(ratio) - 2) ** 0.5, pd.read_csv(sys.argv[2], index_col=0).ratio.ratio ** 0.5)
            """;
        double[] printed = [.. Launch.Python(Script, folder["samples.csv"], folder["covariance.csv"]).Split().Select(double.Parse)];
        (double value, double error) = ((double)summary["derived"]["ratio"]["re"], (double)summary["derived"]["ratio"]["re_error"]);
        Assert.That((printed[0], printed[2]), Is.EqualTo((value, error)).Within(1e-12));
        Assert.That(printed[1], Is.EqualTo(error).Within(20).Percent);
    }

    [Test]
    public void An_export_never_replaces_rows()
    {
        (int exitCode, _, string error) = Invoke("analyze", Root, "--covariance", _bench["free"].Chain(0).Measurements);
        Assert.That((exitCode, _bench.Rows("free").Length), Is.EqualTo((2, Rows)), error);
    }

    [TestCase("phi2 = \"1\"", "derived.phi2: has a name that the run uses already")]
    [TestCase("\"a,b\" = \"1\"", "needs a name of ASCII letters")]
    [TestCase("chi = \"volume * (phi3 - 1)\"", "input.toml:16: derived.chi: phi3 is unknown")]
    [TestCase("[run.target_error]\nratios = 0.1", "ratios is neither an observable nor a derived quantity")]
    [TestCase("[run.target_error]\nratio = \"-1%\"", "must be a percentage")]
    public void A_bad_entry_is_refused(string line, string cause) =>
        Assert.That(() => InputFile.Parse($"{FreeInput}\n{line}"), Throws.TypeOf<BadInputException>().With.Message.Contains(cause));

    [Test]
    public void The_entries_read_back_as_they_are_written()
    {
        RunInput input = InputFile.Parse(FreeInput, sets: ["run.target_error={ ratio = \"2 %\", corr_1 = 1e-3 }", "derived.two=2"]);
        string written = InputFile.Write(input);
        Assert.That(written, Does.Contain("target_error.ratio = \"2%\"\ntarget_error.corr_1 = 0.001\n").And.Contain("two = \"2\""));
        Assert.That(InputFile.Write(InputFile.Parse(written)), Is.EqualTo(written));
    }
}
