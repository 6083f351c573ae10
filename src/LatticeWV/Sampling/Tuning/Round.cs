using System.Globalization;

namespace LatticeWV.Sampling.Tuning;

/// <summary>What a round looks at on each configuration, besides the trajectory that led to it.</summary>
[Flags]
internal enum Watch
{
    Stiffness = 1,
    FlowError = 2,
    Phase = 4,
    ProbeError = 8,
    Histogram = 16,
    ZeroMode = 32,

    /// <summary>The phase at t = 0, and nothing else. It needs no Jacobian.</summary>
    RealPhase = 64,
}

/// <summary>Some trajectories that every chain makes with the same settings.</summary>
/// <param name="Share">Of warm-up's budget. With 0, the chains are only brought to the surface and looked at.</param>
internal sealed record Round(string Stage, SamplerSettings Settings, Watch Watch, double Share)
{
    /// <summary>The trajectories that are made even if run.warmup leaves fewer.</summary>
    public int AtLeast { get; init; }

    /// <summary>Whether this is the cheap work at t = 0, which run.warmup does not count.</summary>
    public bool IsThermalisation { get; init; }

    /// <summary>Whether the accept test overlooks the large ΔH of a cold start.</summary>
    public bool IsLenient { get; init; }

    /// <summary>A tuned setting has three significant digits, which are easy to read and the same on any layout.</summary>
    public static double Tidy(double value) => double.Parse(value.ToString("G3", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
}
