using LatticeWV.Runs.Storage;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Examples;

[Parallelizable]
internal sealed class ExampleInputTests
{
    private static IEnumerable<string> Inputs => Directory.GetFiles(Checkout.PathOf("examples"), "*.toml").Select(Path.GetFileName).Order();

    [TestCaseSource(nameof(Inputs))]
    public void It_runs(string name)
    {
        using var folder = new TempFolder();

        // Warm-up would try every method for two rows with so small a phase.
        int rows = name == "stephanov.toml" ? 10_000 : 2;
        string[] sets = ["run.wall_time=", "run.chains=1", $"run.trajectories={rows}", .. name == "paper-256x256.toml" ? ["model.extents=[16,16]"] : (string[])["run.warmup=10"]];

        Launch.Alone.Run(["run", Checkout.PathOf($"examples/{name}"), "--output", folder["out"], .. sets.SelectMany(set => (string[])["--set", set])]).Succeeded();

        RunData run = RunData.Load(folder["out"]);
        Assert.That(run.Complete);
        Assert.That(run.Chains.Single().Select(row => Complex.IsFinite(row.Measurement.Weight)), Has.Exactly(rows).Items.And.All.True);
    }
}
