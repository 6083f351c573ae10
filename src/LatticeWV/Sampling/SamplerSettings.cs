using LatticeWV.Manifolds;

namespace LatticeWV.Sampling;

/// <summary>How configurations are generated.</summary>
public enum Method
{
    /// <summary>Chosen in warm-up.</summary>
    Auto,

    /// <summary>Generalized-thimble HMC, on one flowed surface.</summary>
    GtHmc,

    /// <summary>Worldvolume HMC, over a range of flow times.</summary>
    WvHmc,

    /// <summary>Tempered Lefschetz thimbles: GT-HMC replicas on a ladder of flow times.</summary>
    Tlt,

    /// <summary>Plain HMC on the real surface.</summary>
    Reweighting,
}

/// <summary>How RATTLE's constraint is solved. All solvers find the same step.</summary>
internal enum Solver
{
    Auto,
    Dense,
    Accelerated,
    Simplified,
    Newton,
}

/// <summary>How arg det E is found.</summary>
internal enum PhaseMethod
{
    Auto,
    Dense,
    Probing,
}

/// <summary>What a worldvolume step that cannot be taken does to the momentum.</summary>
internal enum Bounce
{
    /// <summary>Reverses the motion in t alone, where that is reversible.</summary>
    Reflect,

    /// <summary>π → −π, the paper's Algorithm 5.</summary>
    Flip,
}

/// <summary>The [sampler] table. Warm-up fills in what is null or Auto and the method needs, and obeys the rest.</summary>
internal sealed record SamplerSettings
{
    public Method Method { get; init; }

    /// <summary>[t] for GT-HMC, [T₀, T₁] for WV-HMC, and for TLT [T₀, T₁] or the whole ladder.</summary>
    public IReadOnlyList<double>? FlowTime { get; init; }

    public double? StepSize { get; init; }

    public int? Steps { get; init; }

    /// <summary>The number of steps is uniform within ± this fraction. Left out, it is 0 if Steps is given.</summary>
    public double? Jitter { get; init; }

    /// <inheritdoc cref="Stride.Spread"/>
    public double? StepSpread { get; init; }

    /// <summary>Whether each worldvolume trajectory is followed by one at fixed t.</summary>
    public bool Embedded { get; init; } = true;

    public double? EmbeddedStepSize { get; init; }

    public int? EmbeddedSteps { get; init; }

    /// <summary>γ: one number, or several for a multicanonical <see cref="FlowTimeWeight"/>.</summary>
    public IReadOnlyList<double>? Tilt { get; init; }

    public double? C0 { get; init; }

    public double? C1 { get; init; }

    public double? D0 { get; init; }

    public double? D1 { get; init; }

    public Bounce Bounce { get; init; }

    /// <summary>The flow times [from, to] that enter WV-HMC's estimates.</summary>
    public IReadOnlyList<double>? Window { get; init; }

    public Solver Solver { get; init; }

    public PhaseMethod Phase { get; init; }

    /// <summary>The rms error allowed in arg det E, in radians.</summary>
    public double PhaseTolerance { get; init; } = 0.01;

    /// <summary>Sites that share a probe are more than this many links apart.</summary>
    public int? ProbeDistance { get; init; }

    /// <summary>The relative 2-norm error allowed in z.</summary>
    public double FlowTolerance { get; init; } = 1e-5;

    public int? FlowSteps { get; init; }

    /// <summary>On |B|, and on the relative residual of projections.</summary>
    public double ConstraintTolerance { get; init; } = 1e-6;

    public bool ReverseCheck { get; init; } = true;

    /// <summary>What a worker may spend on keeping the stages of a flow instead of recomputing them.</summary>
    public double CacheMegabytes { get; init; } = 1024;

    /// <summary>No key of the input: the trajectories that a chain needs, if warm-up has chosen to make many cheap ones.</summary>
    public long? RowsNeeded { get; init; }

    /// <summary>W(t), for the tuned settings of WV-HMC.</summary>
    public FlowTimeWeight Weight() => this is { FlowTime: [double t0, double t1], Tilt: { } tilt, C0: { } c0, C1: { } c1, D0: { } d0, D1: { } d1 }
        ? new FlowTimeWeight(t0, t1, tilt, new Wall(c0, d0), new Wall(c1, d1))
        : throw new InvalidOperationException("W(t) has not been tuned yet.");
}
