using System.Diagnostics;
using LatticeWV.Runs.Storage;

namespace LatticeWV.Runs.Execution;

/// <summary>Why a run ended before its last trajectory. Of several reasons the greatest is reported.</summary>
internal enum StopReason
{
    None,
    WallTime,
    StopFile,
    Signal,
}

/// <summary>One worker's view of when to stop.</summary>
/// <param name="clock">Runs since the start of this invocation.</param>
internal sealed class StopRules(RunFolder folder, TimeSpan? wallTime, Stopwatch clock, CancellationToken signal)
{
    /// <summary>Looking for a file is a call to a server on a cluster.</summary>
    private static readonly TimeSpan LookEvery = TimeSpan.FromSeconds(0.5);

    private TimeSpan _nextLook;

    /// <param name="needed">The time that one more trajectory and a checkpoint may take.</param>
    /// <param name="leads">Whether this worker watches the folder and the clock for its team.</param>
    public StopReason Check(TimeSpan needed, bool leads) =>
        signal.IsCancellationRequested ? StopReason.Signal
        : !leads ? StopReason.None
        : Look() is not StopReason.None and var found ? found
        : wallTime is { } limit && clock.Elapsed + needed + TimeForSummary(limit) >= limit ? StopReason.WallTime
        : StopReason.None;

    private static TimeSpan TimeForSummary(TimeSpan limit) => TimeSpan.FromSeconds(Math.Min(0.02 * limit.TotalSeconds, 60));

    private StopReason Look()
    {
        if (clock.Elapsed < _nextLook)
        {
            return StopReason.None;
        }

        _nextLook = clock.Elapsed + LookEvery;
        return File.Exists(folder.Signalled) ? StopReason.Signal : File.Exists(folder.Stop) ? StopReason.StopFile : StopReason.None;
    }
}
