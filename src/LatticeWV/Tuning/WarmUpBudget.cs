using System.Text.Json.Serialization;
using LatticeWV.Sampling;

namespace LatticeWV.Tuning;

/// <summary>What the run has to spend, by which warm-up judges what is worth doing. <see cref="WorkEstimate"/> counts the work.</summary>
/// <param name="Trajectories">Per chain on the deformed surface. Left out, it follows from their cost.</param>
/// <param name="WallTime">Of one invocation.</param>
/// <param name="AreRowsFree">Whether the run's length is left open, so that many cheap trajectories may replace a few dear ones.</param>
internal sealed record WarmUpBudget(int? Trajectories, TimeSpan? WallTime, bool AreRowsFree = false)
{
    /// <summary>Polish ends when warm-up has taken this share of the wall time.</summary>
    public const double ShareOfWallTime = 0.2;

    // Without a wall time, a run is taken to be worth so many core-seconds.
    private const double UsualSeconds = 20, UsualRows = 2000;

    public int Chains { get; init; } = 1;

    /// <summary>Of the whole job.</summary>
    public int Workers { get; init; } = 1;

    /// <summary>The measurements of all chains together, if the run's length is given.</summary>
    public long? Rows { get; init; }

    /// <summary>Whether a row may hold several samples. Not if rows are saved or skipped, or the run may end early.</summary>
    public bool MayAverageRows { get; init; }

    /// <summary>How many times longer work has taken than its count forecasts. Without a wall time it stays 1.</summary>
    [JsonIgnore]
    public double Slowness { get; init; } = 1;

    [JsonIgnore]
    public double SecondsPerWork => Slowness * WorkEstimate.SecondsPerWork;

    /// <summary>Of the whole run.</summary>
    [JsonIgnore]
    public double Work => (WallTime?.TotalSeconds * Workers ?? UsualSeconds) / SecondsPerWork;

    /// <summary>The budget once so much work has taken so long. One imagined second as forecast outweighs the compiling at first.</summary>
    public WarmUpBudget After(double work, double seconds) =>
        WallTime is null ? this : this with { Slowness = (1 + seconds) / (1 + work * WorkEstimate.SecondsPerWork / Workers) };

    /// <summary>The same, once the work of a row is known.</summary>
    public double WorkOfRun(double workPerRow) =>
        Rows is { } rows ? Math.Min(rows * workPerRow, WallTime is null ? double.PositiveInfinity : Work)
        : WallTime is null ? Math.Max(Work, UsualRows * Chains * workPerRow)
        : Work;

    /// <summary>Whether the input asks for no trajectories beyond the unavoidable.</summary>
    [JsonIgnore]
    public bool IsBare => Trajectories == 0;
}

/// <param name="Trajectory">Null if the chain was only brought to a surface and looked at.</param>
internal readonly record struct WarmUpProgress(string Stage, double FlowTime, Trajectory? Trajectory);
