using System.Diagnostics;
using LatticeWV.Lattices;

namespace LatticeWV.Runs.Execution;

/// <summary>Why a run ended before its last trajectory. Of several reasons the greatest is reported.</summary>
internal enum StopReason
{
    None,
    WallTime,
    StopFile,
    Signal,
}

/// <summary>Tells a team when to checkpoint and when to stop. All that a run decides by the clock is here.</summary>
/// <param name="clock">Runs since the start of this invocation.</param>
internal sealed class Pace(RunPlan plan, ICommunicator team, Stopwatch clock, CancellationToken signal)
{
    /// <summary>On a cluster, looking for a file is a call to a server.</summary>
    private static readonly TimeSpan LookEvery = TimeSpan.FromSeconds(0.5);

    private TimeSpan _lastCheckpoint = clock.Elapsed, _nextLook, _checkpointTime;

    public StopReason Stop { get; private set; }

    /// <summary>To be called between trajectories. Collective: the whole team gets the same answer.</summary>
    public bool GoesOn(Action checkpoint)
    {
        TimeSpan now = clock.Elapsed;
        bool isCheckpointDue = Vote(now);
        if (Stop != StopReason.None || isCheckpointDue)
        {
            checkpoint();
            _lastCheckpoint = clock.Elapsed;
            _checkpointTime = _lastCheckpoint - now;
        }

        return Stop == StopReason.None;
    }

    /// <summary>The same within a trajectory, where nothing can be saved.</summary>
    public bool IsStopDue()
    {
        Vote(clock.Elapsed);
        return Stop != StopReason.None;
    }

    // Sets the reason to stop, and returns whether a checkpoint is due.
    private bool Vote(TimeSpan now)
    {
        bool leads = team.Rank == 0;
        StopReason own = signal.IsCancellationRequested ? StopReason.Signal : leads ? Look(now) : StopReason.None;
        Span<double> votes = [(int)own, leads && now - _lastCheckpoint >= plan.Input.Run.CheckpointEvery ? 1 : 0];
        team.Max(votes);
        Stop = Stop != StopReason.None ? Stop : (StopReason)votes[0];
        return votes[1] > 0;
    }

    private StopReason Look(TimeSpan now)
    {
        bool late = plan.Input.Run.WallTime is { } limit && now + 1.5 * _checkpointTime + TimeForSummary(limit) >= limit;
        if (!late && now < _nextLook)
        {
            return StopReason.None;
        }

        _nextLook = now + LookEvery;
        return File.Exists(plan.Folder.Signalled) ? StopReason.Signal
            : File.Exists(plan.Folder.Stop) ? StopReason.StopFile
            : late ? StopReason.WallTime
            : StopReason.None;
    }

    private static TimeSpan TimeForSummary(TimeSpan limit) => TimeSpan.FromSeconds(Math.Min(0.02 * limit.TotalSeconds, 60));
}
