using System.Text.Json.Serialization;
using LatticeWV.Manifolds;

namespace LatticeWV.Sampling;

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

/// <summary>
/// The [sampler] table: what the user asks for. Warm-up obeys it, tunes what is null or Auto, and arrives at <see cref="TunedSettings"/>.
/// </summary>
internal sealed record SamplerWishes
{
    public Method Method { get; init; }

    /// <summary>[t] for GT-HMC, [T₀, T₁] for WV-HMC, and for TLT [T₀, T₁] or the whole ladder.</summary>
    public IReadOnlyList<double>? FlowTime { get; init; }

    public MetricWish? Metric { get; init; }

    /// <inheritdoc cref="Geometries.Metric.Weights"/>
    public IReadOnlyList<double>? MetricWeights { get; init; }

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

    /// <summary>The steps back along the real surface with which pullback-hmc's map begins.</summary>
    public int? BackSteps { get; init; }

    /// <summary>What that map follows. Left out, it is fitted unless the flow time is given.</summary>
    public GuideWish? Guide { get; init; }

    /// <summary>The weights in its J of the sums along that map.</summary>
    public IReadOnlyList<double>? Fit { get; init; }

    public double? FitOffset { get; init; }

    /// <summary>The part of log E that its many probes take, in powers of E − 1 from the first.</summary>
    public IReadOnlyList<double>? LogPolynomial { get; init; }

    /// <summary>Arnoldi's steps for the remainder.</summary>
    public int? LogSteps { get; init; }

    /// <summary>Its probes are this many sublattices, in the place of <see cref="ProbeDistance"/>.</summary>
    public int? ProbeColours { get; init; }

    /// <summary>The sites of one of those colours lie about so many times as far apart in time as in space.</summary>
    public double? ProbeStretch { get; init; }

    /// <summary>The mean couplings of sites that share a probe, in that polynomial and in the remainder.</summary>
    public IReadOnlyList<double>? ProbeMeans { get; init; }

    public IReadOnlyList<double>? RemainderMeans { get; init; }

    /// <summary>Whether pullback-hmc tries a <see cref="SectorHop"/> before each trajectory.</summary>
    public bool? SectorHops { get; init; }

    /// <summary>fitted-hmc's θ: four numbers for each component, or for each variable.</summary>
    public IReadOnlyList<double>? Surface { get; init; }

    /// <summary>For each component that is no angle, the size of x at which its functions level off.</summary>
    public IReadOnlyList<double>? SurfaceWidths { get; init; }

    /// <summary>sector-sum samples its density to the power of 1 less this, which lowers the barriers between its wells.</summary>
    public double? Flattening { get; init; }

    /// <summary>The further points near the chain's own over which each of its rows is averaged.</summary>
    public int? SideSamples { get; init; }

    /// <summary>Those from which langevin estimates the quarks' drift in a step. With 0 the determinant is exact.</summary>
    public int? NoiseVectors { get; init; }

    /// <summary>Whether a method that is not exact is compared with one that is. Left out, it is.</summary>
    public bool? CrossCheck { get; init; }

    /// <summary>On |B|, and on the relative residual of projections.</summary>
    public double ConstraintTolerance { get; init; } = 1e-6;

    public bool ReverseCheck { get; init; } = true;

    /// <summary>What a worker may spend on keeping the stages of a flow instead of recomputing them.</summary>
    public double CacheMegabytes { get; init; } = 1024;

    /// <summary>The |∂S|/√N above which a zero of exp(−S) counts as near. If it is above 0, the estimates use control variates.</summary>
    public double? PoleScale { get; init; }

    /// <summary>Whether rows hold the <see cref="Monitoring.SmoothVariates"/>, if the model has any, and the estimates use them.</summary>
    public bool? ControlVariates { get; init; }

    /// <summary>The factor by which an extra trajectory on the real surface raises the energy, to cross barriers.</summary>
    public double? Heat { get; init; }

    /// <summary>How many dispersed starts warm-up compares with the chain.</summary>
    public int? Starts { get; init; }

    /// <summary>The column in which a start stayed apart from the chain.</summary>
    public string? SplitIn { get; init; }

    /// <summary>The values of that column at which the chain and the start stayed.</summary>
    public IReadOnlyList<double>? SplitBetween { get; init; }

    /// <summary>The weight of the sectors of winding or flux next to the chain's own, relative to that. The run must visit them.</summary>
    public double? SectorWeight { get; init; }

    /// <summary>The trajectories that a <see cref="RowAverage"/> folds into one row.</summary>
    public int? SamplesPerRow { get; init; }

    /// <summary>No key of the input: whether the run lacks dispersed starts that it should have.</summary>
    [JsonIgnore]
    public bool OwesStarts { get; init; }

    /// <summary>No key of the input: what warm-up measured.</summary>
    public WarmUpReport? Report { get; init; }

    /// <summary>No key of the input: the trajectories that a chain needs, if warm-up has chosen to make many cheap ones.</summary>
    public long? RowsNeeded { get; init; }

    /// <summary>No key of [sampler]: the value that warm-up has chosen for the model's free parameter.</summary>
    public double? FreeValue { get; init; }

    /// <summary>A setting with a unit of flow time or of length means what it does without a metric, unless one is asked for.</summary>
    [JsonIgnore]
    public bool MayHaveMetric => Metric is { } given
        ? !given.IsIdentity
        : this is { FlowTime: null, StepSize: null, EmbeddedStepSize: null, Tilt: null, D0: null, D1: null, Window: null };

    [JsonIgnore]
    public bool AsksForDense => Solver == Solver.Dense || Phase == PhaseMethod.Dense;
}

/// <summary>Reads a wish that warm-up must have spelled out.</summary>
internal static class FrozenWishes
{
    public static T Tuned<T>(this T? value)
        where T : struct => value ?? throw Untuned();

    public static T Tuned<T>(this T? value)
        where T : class => value ?? throw Untuned();

    private static InvalidOperationException Untuned() => new("A setting that the method needs has not been tuned.");
}
