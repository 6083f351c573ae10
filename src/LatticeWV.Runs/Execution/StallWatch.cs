using LatticeWV.Mpi;

namespace LatticeWV.Runs.Execution;

/// <summary>Ends a job whose ranks all wait, as when a link or a node is dead. MPI itself would wait for ever.</summary>
internal sealed class StallWatch : IDisposable
{
    // In looks that find a question unanswered. A link may come back, so a job that has time to spare gives it longer.
    private const int LooksToWarn = 5, LooksToEndIfDue = 10;

    private const string Cause = "Every rank that can be heard from waits for another, so a network link or a node may be down.";

    private static readonly TimeSpan LookEvery = TimeSpan.FromSeconds(2);

    private readonly TaskCompletionSource _ended = new();
    private readonly Task _watching;

    private StallWatch(MpiCommunicator ranks, string folder, Func<bool> isStopDue, Action<string> warn) =>
        _watching = Task.Factory.StartNew(() => Watch(ranks, new RollCall(folder), isStopDue, warn), TaskCreationOptions.LongRunning);

    /// <summary>Null for one process. All ranks must watch, since they answer each other.</summary>
    /// <param name="folder">One that all ranks see, and that this job has locked.</param>
    /// <param name="isStopDue">Whether the job should have ended by now. It is asked on another thread.</param>
    /// <param name="warn">Is called on rank 0, on another thread.</param>
    public static StallWatch? Start(Job job, string folder, Func<bool> isStopDue, Action<string> warn) =>
        job.Ranks is MpiCommunicator ranks ? new StallWatch(ranks, folder, isStopDue, warn) : null;

    public void Dispose()
    {
        _ended.TrySetResult();
        _watching.Wait();
    }

    private void Watch(MpiCommunicator ranks, RollCall rollCall, Func<bool> isStopDue, Action<string> warn)
    {
        TimeSpan patience = MpiStart.Patience;
        while (!_ended.Task.Wait(LookEvery))
        {
            rollCall.Look(ranks.Library.Waits.Current);
            TimeSpan stalled = rollCall.Unanswered * LookEvery;
            if (rollCall.Unanswered == LooksToWarn && ranks.Rank == 0)
            {
                warn($"The job has stalled. {Cause} It ends if this lasts {patience.TotalSeconds} s, or if it is due to stop.");
            }

            if (rollCall.Unanswered >= LooksToEndIfDue && (stalled >= patience || isStopDue()))
            {
                JobHost.Abandon(
                    ranks.Rank,
                    $"The job has stalled for {stalled.TotalSeconds} s. {Cause}\n"
                    + "  The last checkpoints are whole, and the same command goes on from them.");
            }
        }
    }
}
