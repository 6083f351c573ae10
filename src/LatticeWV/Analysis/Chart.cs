namespace LatticeWV.Analysis;

/// <summary>A plot that a method adds to the report.</summary>
internal sealed record Chart(string XLabel, string YLabel, IReadOnlyList<(double X, Estimate Y)> Points)
{
    public required string Caption { get; init; }

    /// <summary>On both axes.</summary>
    public bool IsLogarithmic { get; init; }

    public bool IsLine { get; init; }
}
