using LatticeWV.Runs.Hdf5;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Execution;

internal sealed class StoppingTests
{
    private static IEnumerable<TestCaseData> Signals() =>
    [
        new(Launch.Alone, Signal.User1),
        new(Launch.Alone, Signal.Terminate),
        new(Launch.Alone, Signal.Interrupt),
        new(Launch.Alone, Signal.HangUp),
        new(Launch.Alone, Signal.User2),
        new(Launch.Alone, Signal.CpuTimeLimit),
        new(Launch.OpenMpi(2), Signal.User1),
        new TestCaseData(Launch.Mpich(2), Signal.User1).Explicit().SetCategory("Slow"),
        new(Launch.Mpich(2), Signal.Terminate),
    ];

    [TestCaseSource(nameof(Signals))]
    public void A_signal_stops_the_run_with_a_checkpoint(Launch launch, Signal signal)
    {
        using var bench = new Workbench(Workbench.Thimble);
        bench.RunHere("out");
        using RunningProcess run = bench.Start(launch, "out", Workbench.Endless);
        run.WaitUntil(() => bench.Rows("out").Length > 10);

        run.Send(signal);

        AssertStopped(bench, run.Wait(), "a signal", chains: 1);
    }

    [Test]
    public void Under_nohup_a_hang_up_stops_nothing()
    {
        using var bench = new Workbench(Workbench.Thimble);
        using RunningProcess run = bench.Start(Launch.Alone.Under("nohup"), "out", Workbench.Endless);
        run.WaitUntil(() => bench.Rows("out").Length > 0);

        run.Send(Signal.HangUp);
        int rows = bench.Rows("out").Length;
        run.WaitUntil(() => bench.Rows("out").Length > rows + 200);
        File.WriteAllText(bench["out"].Stop, "");

        AssertStopped(bench, run.Wait(), "the stop file", chains: 1);
    }

    [Test]
    public void A_signal_to_one_rank_stops_all([Values(1, 2)] int chains)
    {
        using var bench = new Workbench(Workbench.Thimble);
        using RunningProcess run = bench.Start(Launch.OpenMpi(2), "out", Workbench.Endless, $"run.chains={chains}");
        run.WaitUntil(() => bench.Rows("out").Length > 0);

        Launch.Alone.RunProgram("sh", "-c", $"kill -TERM {run.Descendants.Max()}").Succeeded();

        AssertStopped(bench, run.Wait(), "a signal", chains);
    }

    [Test]
    public void The_stop_file_stops_every_team_and_not_the_next_run()
    {
        using var bench = new Workbench(Workbench.Thimble);
        using RunningProcess run = bench.Start(Launch.OpenMpi(2), "out", Workbench.Endless, "run.chains=2");
        run.WaitUntil(() => bench.Rows("out").Length > 0);

        File.WriteAllText(bench["out"].Stop, "");

        AssertStopped(bench, run.Wait(), "the stop file", chains: 2);
        bench.RunHere("out", "run.chains=2", $"run.trajectories={bench.Rows("out").Length + 1}");
        Assert.That(bench.IsComplete("out"));
    }

    [Test]
    public void The_wall_time_stops_the_run([Values(1, 2)] int ranks)
    {
        using var bench = new Workbench(Workbench.Thimble);

        Outcome outcome = bench.Run(ranks > 1 ? Launch.OpenMpi(ranks) : Launch.Alone, "out", Workbench.Endless, "run.wall_time=1s");

        AssertStopped(bench, outcome, "run.wall_time", chains: 1);
    }

    [Test]
    public void A_run_with_only_a_wall_time_is_complete_when_that_is_up()
    {
        using var bench = new Workbench(Workbench.Thimble);
        bench.RunHere("out", "sampler.starts=0");

        string log = bench.Run("out", "sampler.starts=0", "run.trajectories=", "run.wall_time=1s").Succeeded().Error;

        Assert.That(log, Does.Contain("run.wall_time is up"));
        Assert.That(bench.IsComplete("out"));
    }

    [Test]
    public void A_stop_in_warm_up_is_as_clean()
    {
        using var bench = new Workbench(Workbench.Thimble);
        using RunningProcess run = bench.Start(Launch.Alone, "out", "run.warmup=1000000000");
        run.WaitUntil(() => run.Error.Contains("warm-up:"));

        run.Send(Signal.Terminate);

        AssertStopped(bench, run.Wait(), "a signal", chains: 1);
        Assert.That(bench.Rows("out"), Is.Empty);
    }

    private static void AssertStopped(Workbench bench, Outcome outcome, string reason, int chains)
    {
        Assert.That(outcome.Succeeded().Error, Does.Contain($"Stopped by {reason}"));
        Assert.That(outcome.Output, Does.Contain("not complete"));
        Assert.That(bench.IsComplete("out"), Is.False);
        for (int chain = 0; chain < chains; chain++)
        {
            FileHeader checkpoint = FieldFile.Inspect(bench["out"].Chain(chain).Checkpoint);
            Assert.That(checkpoint.Attributes["trajectory"], Is.EqualTo(bench.Rows("out", chain).Length));
        }
    }
}
