using LatticeWV.Sampling;

namespace LatticeWV.Analysis;

/// <summary>A range of flow times, without its upper end: the paper's [T̃₀, T̃₁].</summary>
internal readonly record struct Window(double From, double To)
{
    public static Window Everything { get; } = new(double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>What enters the estimates. Only WV-HMC has flow times to choose from.</summary>
    public static Window Of(SamplerSettings settings) =>
        settings.Method == Method.WvHmc && (settings.Window ?? settings.FlowTime) is [double from, double to] ? new(from, to) : Everything;

    public bool Contains(double t) => From <= t && t < To;

    public override string ToString() => $"[{From:g4}, {To:g4}]";
}
