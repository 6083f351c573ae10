using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Tuning;

/// <summary>
/// What every stage of warm-up works with. A stage sees the chains only through the rounds' tallies, so a restart retraces
/// its decisions.
/// </summary>
internal sealed record TuningContext(Model Model, SamplerWishes Given, Rounds Rounds)
{
    // Only a step shorter than the distance to a zero of exp(−S) gets there, and observables have poles at those zeros.
    private const double SpreadNearZeros = 16;

    // Smaller lattices have few ways round the barriers between winding sectors.
    private const int MostVariablesOfTinyLattice = 32;

    // So have those whose time extent is more than this many times the sites of a slice.
    private const int LongestAspect = 4;

    // As the complex scalar has on 16² and 4⁴.
    private const int FewestVariablesOfLargeLattice = 512;

    public bool IsBare => Rounds.Budget.IsBare;

    public bool IsStrideGiven => Given is { StepSize: not null, Steps: not null };

    /// <summary>A number of steps that was given is meant exactly.</summary>
    public double Jitter => Given.Jitter ?? (Given.Steps is null ? Stride.UsualJitter : 0);

    /// <summary>For flowed surfaces. It is added last, so that the step size is tuned for the bulk.</summary>
    public double Spread => Given.StepSpread ?? (Model.IsEntire || Given.StepSize is not null ? 1 : SpreadNearZeros);

    /// <summary>
    /// Whether one surface is in one piece that HMC can cover. Zeros cut it, and so does the flow between winding sectors,
    /// which matter on tiny lattices and on thin ones. Dispersed starts put the answer to the test.
    /// </summary>
    public bool IsOneSurfaceEnough => IsOneSurfaceWorthTrying && Model.Variables > MostVariablesOfTinyLattice;

    /// <summary>The same on tiny lattices too, where the answer must rest on the starts alone.</summary>
    public bool IsOneSurfaceWorthTrying => Model.IsEntire && Model.Extents.Count(extent => extent > 2) > 1 && !IsThin;

    /// <summary>Whether the worldvolume would cost too much to fall back on.</summary>
    public bool IsLargeStencil => Model.Footprint == Footprint.Local && Model.Variables >= FewestVariablesOfLargeLattice;

    private bool IsThin => Model.Extents[0] > LongestAspect * Box.VolumeOf(Model.Extents.Skip(1));

    /// <summary>Runs a round that every chain must be able to take part in.</summary>
    /// <param name="flowTime">The highest that it needs.</param>
    public Tally RunOrFail(Round round, double flowTime) =>
        Rounds.Run(round) is var tally && tally[MotionReadings.Unreachable].Count == 0 ? tally : throw Unreachable(flowTime);

    public RunFailedException Unreachable(double flowTime) => new(
        $"Warm-up found no configuration whose flow reaches t = {flowTime}: it blows up or runs into a zero first. "
        + (Given.FlowTime is null ? "Check the model's parameters with `latticewv check`." : "Lower sampler.flow_time, or leave it out."));
}

/// <summary>The scales of a model, as plain HMC on the real surface finds them.</summary>
/// <param name="Curvature">The Hessian's typical eigenvalue, whose inverse is the scale of the flow time.</param>
/// <param name="RealSurface">For a model that <see cref="Model.NeedsFlow"/>, the flowed surface that stands in for it.</param>
/// <param name="PlainHmc">The settings of that HMC.</param>
internal sealed record Scales(TrajectoryLength Length, double Curvature, Survey RealSurface, TunedSettings PlainHmc)
{
    public Stride Stride => PlainHmc.Stride;

    /// <summary>What that HMC has seen of the phase.</summary>
    public Tally Readings { get; init; } = new();

    /// <summary>What dispersed starts have shown of the real surface, if they have been tried there.</summary>
    public StartsReport? Starts { get; init; }

    /// <inheritdoc cref="SamplerWishes.Heat"/>
    public double? Heat { get; init; }
}
