using LatticeWV.Models.Thirring;
using LatticeWV.Sampling;
using LatticeWV.Tests.Processes;
using static LatticeWV.Tests.Results.FreeField;
using static LatticeWV.Tests.Results.SyntheticFolder;

namespace LatticeWV.Tests.Results;

[Parallelizable]
internal sealed class EquationOfStateTests
{
    private const double WantedMu = 0.47;

    [Test]
    public void A_scan_gives_the_pressure()
    {
        using var folder = new TempFolder();
        Scan(folder, "--over", "model.mu=0:0.6:0.15", "--integrate", "density");

        Dictionary<string, double?>[] rows = Numbers(folder["scan/scan.csv"]);
        Dictionary<string, double?> last = rows[^1];
        Assert.That(rows[0]["pressure_re"], Is.Zero);
        Agrees(last["pressure_re"].Value, last["pressure_re_error"].Value, Pressure(0.6) - Pressure(0), mostError: 0.003);
        Agrees(last["ratio_re"].Value, last["ratio_re_error"].Value, truth: 2, mostError: 0.05);
        Assert.That(new[] { folder["scan/pressure.svg"], folder["scan/ratio.svg"] }, Has.All.Matches<string>(File.Exists));
    }

    [Test]
    public void A_scan_adds_points_to_find_a_density()
    {
        using var folder = new TempFolder();
        string[] options = ["--over", "model.mu=0,0.7", "--find", $"density={Density(WantedMu)}"];
        string output = Scan(folder, options);

        Dictionary<string, double?> found = Numbers(folder["scan/find.csv"])[0];
        Agrees(found["model.mu"].Value, found["model.mu_error"].Value, WantedMu, mostError: 0.05);
        Assert.That(Numbers(folder["scan/scan.csv"]), Has.Length.GreaterThan(2));
        Assert.That(Scan(folder, [.. options, "--no-run"]), Is.EqualTo(output));
    }

    [Test]
    public void The_library_does_both()
    {
        var scan = new ParameterScan(mu => new Simulation(Model(mu)) { Method = Method.Reweighting, Trajectories = 4000 });
        scan.Run([0.6, 0.45, 0.3, 0.15, 0]);
        Agrees(scan.Integrate("density")[0], Pressure(0) - Pressure(0.6), mostError: 0.005);
        Agrees(scan.Find("density", Density(WantedMu)), WantedMu, mostError: 0.05);
        Assert.That(scan.Find("density", 5), Is.Null);
    }

    // The true values are those of a transfer matrix.
    [Test]
    public void The_Thirring_model_has_its_exact_pressure()
    {
        var scan = new ParameterScan(mu => new Simulation(new StaggeredThirringModel([8, 6], mass: 0.25, g2: 0.25, mu)) { TargetError = "0.01" });
        scan.Run([0, 0.15, 0.3, 0.45, 0.6, 0.75, 0.9]);
        IReadOnlyDictionary<double, Expectation> pressure = scan.Integrate("density");
        Agrees(pressure[0.3], 0.00156742, mostError: 0.003);
        Agrees(pressure[0.6], 0.0200911, mostError: 0.004);
        Agrees(pressure[0.9], 0.118926, mostError: 0.005);
    }

    [TestCase("model.mu=0,0.1", "--integrate", "dens", "the scan has no dens, only density")]
    [TestCase("model.mu=0", "--integrate", "density", "at least two points")]
    [TestCase("sampler.solver=dense,newton", "--integrate", "density", "must be real numbers")]
    [TestCase("model.mu=0,0.1", "--find", "density", "expected NAME=NUMBER")]
    [TestCase("run.seed=1,2", "--find", "ratio=2", "only whole numbers")]
    public void What_cannot_be_answered_is_refused_before_any_run(string over, string option, string value, string cause)
    {
        using var folder = new TempFolder();
        string input = folder.Write("free.toml", FreeInput);
        (int exitCode, _, string error) = Invoke("scan", input, "--over", over, option, value, "--output", folder["scan"]);
        Assert.That((exitCode, Directory.Exists(folder["scan"])), Is.EqualTo((2, false)));
        Assert.That(error, Does.Contain(cause));
    }

    private static string Scan(TempFolder folder, params string[] options)
    {
        string[] usual = ["--output", folder["scan"], "--threads", "1", "--set", "run.trajectories=4000"];
        (int exitCode, string output, string error) = Invoke(["scan", folder.Write("free.toml", FreeInput), .. usual, .. options]);
        Assert.That(exitCode, Is.Zero, error);
        return output;
    }
}
