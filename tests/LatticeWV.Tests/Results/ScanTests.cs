using System.Text.Json.Nodes;
using System.Xml.Linq;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Scans;
using LatticeWV.Tests.Processes;
using static LatticeWV.Tests.Results.SyntheticFolder;

namespace LatticeWV.Tests.Results;

[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
[Parallelizable]
internal sealed class ScanTests : IDisposable
{
    private const string Input = """
        [model]
        name = "complex-scalar"
        extents = [4]
        mass = 1.0
        lambda = 0.0
        mu = 0.1
        [sampler]
        method = "reweighting"
        step_size = 0.1
        steps = 8
        jitter = 0.5
        [run]
        warmup = 0
        trajectories = 300
        chains = 1
        """;

    private readonly TempFolder _folder = new();

    public ScanTests() => _folder.Write("input.toml", Input);

    public void Dispose() => _folder.Dispose();

    [TestCase("model.mu=0:0.3:0.1", "0|0.1|0.2|0.3")]
    [TestCase("model.mu = 1:0:-0.4, 2e-1", "1|0.6|0.2|2e-1")]
    [TestCase("model.extents=[4, 4],[8,8]", "[4, 4]|[8,8]")]
    [TestCase("sampler.method=gt-hmc,WV-HMC", "gt-hmc|WV-HMC")]
    public void Ranges_are_exact_and_lists_may_hold_anything(string over, string values) =>
        Assert.That(string.Join('|', ScanValues.Parse(over).Values), Is.EqualTo(values));

    [TestCase("mu=0:1:0.1", "section.key")]
    [TestCase("model.mu=", "a value is missing")]
    [TestCase("model.mu=0:1", "FROM:TO:STEP")]
    [TestCase("model.mu=0:1,2:0,1", "decimal points")]
    [TestCase("model.mu=0:1:0", "never lead")]
    [TestCase("model.mu=1:0:0.1", "never lead")]
    [TestCase("model.mu=0:1:1e-12", "more than 10000")]
    [TestCase("model.muu=0,1", "model.mu")]
    [TestCase("model.mu=0.5,2", "diverge")]
    [TestCase("model.mu=0.5,nan", "finite")]
    [TestCase("model.extents=[4],[60000,60000]", "too large")]
    public void A_bad_point_is_refused_before_any_work(string over, string cause)
    {
        (int exitCode, _, string error) = Invoke(Arguments("scan", over));
        Assert.That(exitCode, Is.EqualTo(2));
        Assert.That(error, Does.Contain(cause));
        Assert.That(_folder["scan"], Does.Not.Exist);
    }

    [TestCase("x,density\n1,2", "no column model.mu")]
    [TestCase("mu,pressure\n1,2", "none of the columns")]
    [TestCase("mu,density\n0,5,0,2", "4 cells")]
    [TestCase("mu,density\n0.5,big", "\"big\"")]
    [TestCase("", "no column")]
    public void A_bad_reference_is_refused_before_any_work(string csv, string cause)
    {
        (int exitCode, _, string error) = Invoke(Arguments("scan", "model.mu=0.1", "--reference", _folder.Write("reference.csv", csv)));
        Assert.That(exitCode, Is.EqualTo(2));
        Assert.That(error, Does.Contain(cause));
        Assert.That(_folder["scan"], Does.Not.Exist);
    }

    // The free field has phi2 = (1/N) Σ_p 1/(2 + m² − 2 cos(p − iμ)).
    [Test]
    public void The_table_follows_the_exact_curve_and_loads_into_pandas()
    {
        Assert.That(Invoke(Arguments("scan", "model.mu=0:0.4:0.2", "--set", "run.trajectories=4000")).ExitCode, Is.Zero);
        const string AsJson = "import sys, pandas; print(pandas.read_csv(sys.argv[1]).to_json(orient='records'))";
        JsonArray rows = JsonNode.Parse(Launch.Python(AsJson, _folder["scan/scan.csv"])).AsArray();
        Assert.That(
            rows.Select(row => ((double)row["model.mu"], (bool)row["complete"])),
            Is.EqualTo(new[] { (0.0, true), (0.2, true), (0.4, true) }));
        foreach (JsonNode row in rows)
        {
            double mu = (double)row["model.mu"];
            double exact = Enumerable.Range(0, 4).Average(n => (1 / (3 - 2 * Complex.Cos(new Complex(n * Math.PI / 2, -mu)))).Real);
            Assert.That((double)row["phi2_re"], Is.EqualTo(exact).Within(3.5 * (double)row["phi2_re_error"]));
            Assert.That((double)row["phi2_re_error"], Is.LessThan(0.02));
        }

        IEnumerable<string> inputs = Directory.GetDirectories(_folder["scan"]).Select(point => Path.Combine(point, "input.toml"));
        Assert.That(inputs.Select(input => InputFile.Read(input).Run.Seed), Is.Unique);
    }

    [Test]
    public void Threads_ranks_and_an_extension_give_the_same_table()
    {
        const string Over = "model.mu=0.1:0.3:0.1";
        Invoke(Arguments("one", Over, "--threads", "1"));
        Invoke(Arguments("extended", "model.mu=0.2", "--threads", "1", "--set", "run.trajectories=100"));
        Invoke(Arguments("extended", Over, "--threads", "3"));
        Launch.OpenMpi(2).Run(Arguments("ranks", Over)).Succeeded();
        Assert.That(Densities("one"), Has.Length.EqualTo(3).And.All.Not.Null);
        Assert.That(Densities("extended"), Is.EqualTo(Densities("one")));
        Assert.That(Densities("ranks"), Is.EqualTo(Densities("one")));
    }

    [Test]
    public void With_a_grid_the_ranks_share_each_lattice()
    {
        string[] brief = ["--set", "run.trajectories=10"];
        Invoke(Arguments("one", "model.mu=0.1,0.2", [.. brief, "--threads", "1"]));
        Launch.OpenMpi(2).Run(Arguments("shared", "model.mu=0.1,0.2", [.. brief, "--set", "parallel.grid=[2]"])).Succeeded();
        Assert.That(Densities("shared"), Is.EqualTo(Densities("one")).Within(1e-8).And.All.Not.Null);
    }

    [Test]
    public void A_stopped_scan_leaves_its_table_and_goes_on([Values] bool bySignal)
    {
        string[] endless = Arguments("scan", "model.mu=0.1,0.2", "--threads", "1", "--set", "run.trajectories=1000000000");
        using (RunningProcess scan = Launch.Alone.Start(endless))
        {
            scan.WaitUntil(() => scan.Error.Contains("started"));
            if (bySignal)
            {
                scan.Send(Signal.Terminate);
            }
            else
            {
                _folder.Write("scan/stop", "");
            }

            Assert.That(scan.Wait().Succeeded().Error, Does.Contain("The same command continues"));
        }

        Assert.That(Column("scan", "complete"), Is.EqualTo(new[] { "false", "false" }));
        Assert.That(_folder["scan/model.mu=0.2"], Does.Not.Exist);
        Assert.That(Invoke(Arguments("scan", "model.mu=0.1,0.2")).ExitCode, Is.Zero);
        Assert.That(Column("scan", "complete"), Is.EqualTo(new[] { "true", "true" }));
    }

    [Test]
    public void Finishing_a_scan_by_wall_time_leaves_its_finished_points_alone()
    {
        Invoke(Arguments("scan", "model.mu=0.1"));
        Invoke(Arguments("scan", "model.mu=0.1,0.2", "--set", "run.trajectories=", "--set", "run.wall_time=0.5s"));
        Assert.That(Column("scan", "trajectories"), Has.ItemAt(0).EqualTo("300").And.ItemAt(1).Not.Empty);
    }

    [Test]
    public void Changed_physics_is_refused()
    {
        Invoke(Arguments("scan", "model.mu=0.1"));
        (int exitCode, _, string error) = Invoke(Arguments("scan", "model.mu=0.2,0.1", "--set", "model.mass=2"));
        Assert.That(exitCode, Is.EqualTo(2));
        Assert.That(error, Does.Contain("model.mass"));
        Assert.That(_folder["scan/model.mu=0.2"], Does.Not.Exist);
    }

    [Test]
    public void A_point_that_fails_does_not_end_the_others()
    {
        Directory.CreateDirectory(_folder["scan/model.mu=0.1/chain-0/measurements.csv"]);
        (int exitCode, _, string error) = Invoke(Arguments("scan", "model.mu=0.1,0.2", "--threads", "1"));
        Assert.That(exitCode, Is.EqualTo(1));
        Assert.That(error, Does.Contain("error: model.mu = 0.1: "));
        Assert.That(Column("scan", "complete"), Is.EqualTo(new[] { "false", "true" }));
    }

    [Test]
    public void Other_scans_and_reference_points_are_drawn_with_their_labels()
    {
        string reference = _folder.Write("worm.csv", "\uFEFF# a comment\r\nmu, density, density_error\r\n0.1, 0.01, 0.001\r\n");
        Invoke(Arguments("scan", "model.mu=0.1,0.2"));
        string[] overlays = ["--label", "<ours>", "--compare", $"a & b={_folder["scan"]}", "--reference", reference];
        Invoke(Arguments("scan", "model.mu=0.1:0.3:0.1", ["--no-run", .. overlays]));
        Assert.That(Legend("density"), Is.SupersetOf(new[] { "<ours>", "a & b", "worm" }));
        Assert.That(Legend("phi2"), Does.Not.Contain("worm"));
        Assert.That(Column("scan", "verdict")[2], Is.EqualTo("no-estimates"));
    }

    [Test]
    public void Values_that_are_not_numbers_name_folders_and_ticks()
    {
        Assert.That(Invoke(Arguments("scan", "model.extents=[4],[3,2]")).ExitCode, Is.Zero);
        Assert.That(_folder["scan/model.extents=3x2/summary.json"], Does.Exist);
        Assert.That(Legend("density"), Does.Contain("3x2"));
    }

    private string[] Arguments(string output, string over, params string[] more) =>
        ["scan", _folder["input.toml"], "--over", over, "--output", _folder[output], .. more];

    private string[] Column(string scan, string name)
    {
        string[][] lines = [.. File.ReadLines(_folder[$"{scan}/scan.csv"]).Select(line => line.Split(','))];
        return [.. lines.Skip(1).Select(cells => cells[Array.IndexOf(lines[0], name)])];
    }

    private double?[] Densities(string scan) => [.. Column(scan, "density_re").Select(ScanTable.Number)];

    private string[] Legend(string quantity) =>
    [
        .. from element in XElement.Load(_folder[$"scan/{quantity}.svg"]).Descendants()
           where element.Name.LocalName == "text"
           select element.Value.Trim(),
    ];
}
