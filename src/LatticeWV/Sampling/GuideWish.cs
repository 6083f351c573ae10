namespace LatticeWV.Sampling;

/// <summary>sampler.guide: "auto", "none", or the factors that pullback-hmc's flow gives the terms of the action.</summary>
/// <param name="Factors">Null to have them fitted, and empty for a flow that follows the action itself.</param>
internal sealed record GuideWish(IReadOnlyList<double>? Factors)
{
    public static GuideWish Auto { get; } = new(Factors: null);

    public static GuideWish None { get; } = new([]);
}
