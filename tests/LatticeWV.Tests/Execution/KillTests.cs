using LatticeWV.Runs.Storage;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Execution;

/// <summary>kill -9 at seeded moments. A checkpoint follows every trajectory, so many of the kills land in the middle of a write.</summary>
internal sealed class KillTests
{
    [Test]
    public void A_few_kills_change_nothing() => KillAgainAndAgain(ranks: 2, chains: 2, kills: 4, trajectories: 30);

    [TestCase(1, 1)]
    [TestCase(1, 2)]
    [TestCase(2, 1)]
    [TestCase(2, 2)]
    [Explicit, Category("Slow")]
    public void Fifty_kills_change_nothing(int ranks, int chains) => KillAgainAndAgain(ranks, chains, kills: 50, trajectories: 300);

    private static void KillAgainAndAgain(int ranks, int chains, int kills, int trajectories)
    {
        using var bench = new Workbench(Workbench.Tuned);
        Launch launch = ranks > 1 ? Launch.OpenMpi(ranks) : Launch.Alone;
        string[] settings =
            [$"run.chains={chains}", $"run.trajectories={trajectories}", "run.save_every=7", "run.correlator_in_csv=false", "--threads 1"];
        bench.Run(launch, "whole", settings).Succeeded();

        var random = new Random(10 * ranks + chains);
        ChainFolder chain = bench["killed"].Chain(0);
        int inWarmUp = 0, inWrites = 0;
        for (int kill = 0; kill < kills; kill++)
        {
            // The first half fall in warm-up. Then one leg runs through the rest of it, with no checkpoints on the way.
            bool crossing = kill == kills / 2;
            (DateTime checkpointed, int rows) = (File.GetLastWriteTimeUtc(chain.Checkpoint), bench.Rows("killed").Length);
            string pace = $"run.checkpoint_every={(crossing ? "1h" : "0.0001s")}";
            using RunningProcess run = bench.Start(launch, "killed", [.. settings, pace, Workbench.Endless]);
            run.WaitUntil(() => crossing ? bench.Rows("killed").Length > rows : File.GetLastWriteTimeUtc(chain.Checkpoint) != checkpointed);
            Thread.Sleep(crossing ? 0 : random.Next(30));
            Assert.That(run.HasExited, Is.False, run.Error);
            run.Kill();
            inWarmUp += bench.Rows("killed").Length == 0 ? 1 : 0;
            inWrites += bench.Files("killed").Keys.Any(path => path.Contains(".next") || path.Contains(".tmp")) ? 1 : 0;
            Assert.That(run.Error, Does.Not.Contain("Falling back"));
        }

        // On a slow machine the kills come late, and the run may have gone past the unbroken one.
        int longest = Enumerable.Range(0, chains).Max(index => bench.Rows("killed", index).Length);
        string length = $"run.trajectories={Math.Max(trajectories, longest + 10)}";
        bench.Run(launch, "killed", [.. settings, length]).Succeeded();
        bench.Run(launch, "whole", [.. settings, length]).Succeeded();

        TestContext.Out.WriteLine($"{kills} kills: {inWarmUp} in warm-up, {inWrites} in the middle of a write");
        Assert.That(bench.Files("killed").Keys, Is.EquivalentTo(bench.Files("whole").Keys));
        for (int index = 0; index < chains; index++)
        {
            Assert.That(bench.Rows("killed", index), Has.Length.AtLeast(trajectories).And.EqualTo(bench.Rows("whole", index)));
            string Correlator(string output) => File.ReadAllText(bench[output].Chain(index).Correlator);
            Assert.That(Correlator("killed"), Is.EqualTo(Correlator("whole")));
        }
    }
}
