using LatticeWV.Sampling;

namespace LatticeWV.Tuning;

/// <summary>How much warm-up may do.</summary>
/// <param name="Trajectories">Per chain on the deformed surface. Left out, it follows from their cost in counted work.</param>
/// <param name="WallTime">Of the whole run. Warm-up keeps to a third of it, and otherwise never looks at a clock.</param>
/// <param name="AreRowsFree">Whether the run's length is left open, so that many cheap trajectories may replace a few dear ones.</param>
internal sealed record WarmUpBudget(int? Trajectories, TimeSpan? WallTime, bool AreRowsFree = false)
{
    public const double ShareOfWallTime = 1.0 / 3;

    // A few seconds' worth, and four times that for a run of some minutes.
    private const double LeastWork = 1.5e9, MostWork = 6e9, WorkPerSecond = 1.5e8;

    /// <summary>The measurements of all chains together, if the run's length is given.</summary>
    public long? Rows { get; init; }

    /// <summary>What warm-up may spend if its trajectories are left to it, as <see cref="WorkEstimate.OfSweep"/> counts it.</summary>
    public double Work => Math.Clamp(WorkPerSecond * (Seconds ?? 0), LeastWork, MostWork);

    /// <summary>Whether the input asks for no trajectories beyond the unavoidable.</summary>
    public bool IsBare => Trajectories == 0;

    public double? Seconds => WallTime?.TotalSeconds * ShareOfWallTime;
}

/// <param name="Trajectory">Null if the chain was only brought to a surface and looked at.</param>
internal readonly record struct WarmUpProgress(string Stage, double FlowTime, Trajectory? Trajectory);
