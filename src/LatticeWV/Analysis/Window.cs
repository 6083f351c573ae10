namespace LatticeWV.Analysis;

/// <summary>A range of flow times, without its upper end: the paper's [T̃₀, T̃₁].</summary>
internal readonly record struct Window(double From, double To)
{
    public static Window Everything { get; } = new(double.NegativeInfinity, double.PositiveInfinity);

    public bool Contains(double t) => From <= t && t < To;

    public override string ToString() => $"[{From:g4}, {To:g4}]";
}
