using LatticeWV.Mpi;
using LatticeWV.Runs.Execution;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Execution;

/// <summary>A job whose ranks all wait is told from one that waits for a slow rank.</summary>
[Parallelizable, FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
internal sealed class StallTests : IDisposable
{
    private const int Looks = 30;

    private readonly Workbench _bench = new(Workbench.Thimble);

    public void Dispose() => _bench.Dispose();

    [Test]
    public void Ranks_that_all_stay_in_one_wait_get_no_answer() =>
        Assert.That(MostUnanswered(_ => 1, _ => 7), Is.GreaterThan(Looks - 5));

    [Test]
    public void A_rank_that_works_alone_answers() => Assert.That(MostUnanswered(_ => 1, _ => 7, _ => null), Is.Zero);

    [Test]
    public void A_rank_that_goes_from_wait_to_wait_answers() => Assert.That(MostUnanswered(_ => 1, look => 2 * look + 1, _ => 7), Is.Zero);

    [Test]
    public void A_folder_that_cannot_be_reached_is_no_sign_of_a_stall()
    {
        var rank = new RollCall(_bench.Folder["gone"]);
        for (int look = 0; look < Looks; look++)
        {
            rank.Look(wait: 1);
        }

        Assert.That(rank.Unanswered, Is.Zero);
    }

    [Test, Explicit, Category("Slow")]
    public void A_job_with_a_frozen_rank_warns_and_then_ends([Values] bool scan)
    {
        string input = _bench.Folder.Write("given.toml", Workbench.Thimble);
        string[] command = scan ? ["scan", input, "--over", "run.seed=1,2"] : ["run", input];
        Launch launch = Launch.OpenMpi(2).In(_bench.Folder.Root).With(MpiStart.TimeoutVariable, "20");
        using RunningProcess job = launch.InShell("echo $$ >rank-$PMIX_RANK; exec \"$@\"")
            .Start([.. command, "--output", "out", "--set", Workbench.Endless]);
        job.WaitUntil(() => _bench.Rows(scan ? "out/run.seed=2" : "out").Length > 0);

        Launch.Alone.In(_bench.Folder.Root).RunProgram("sh", "-c", "kill -STOP $(cat rank-1)").Succeeded();
        if (scan)
        {
            _bench.Folder.Write("out/stop", ""); // Rank 0 waits only once its own point has ended.
        }

        Assert.That(job.Wait().Exited(1).Error, Does.Contain("warning: The job has stalled").And.Contain("error: The job has stalled"));
    }

    // Each rank is given by the wait that it is in at each look.
    private int MostUnanswered(params Func<int, long?>[] waits)
    {
        RollCall[] ranks = [.. waits.Select(_ => new RollCall(_bench.Folder.Root))];
        int most = 0;
        for (int look = 0; look < Looks; look++)
        {
            foreach ((RollCall rank, Func<int, long?> wait) in ranks.Zip(waits))
            {
                rank.Look(wait(look));
                most = Math.Max(most, rank.Unanswered);
            }
        }

        return most;
    }
}
