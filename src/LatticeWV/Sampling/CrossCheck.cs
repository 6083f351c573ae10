namespace LatticeWV.Sampling;

/// <summary>A method that is not exact beside one that is, on a lattice small enough for both.</summary>
/// <param name="Method">The exact one. Null if none gave an estimate.</param>
internal sealed record CrossCheck(IReadOnlyList<int> Extents, IReadOnlyList<Comparison> Comparisons, Method? Method = null)
{
    /// <summary>Whether the lattice is the run's own.</summary>
    public bool IsOnOwnLattice { get; init; }

    /// <summary>Whether the doubtful method broke down on it, so that there was nothing to compare.</summary>
    public bool BrokeDown { get; init; }

    /// <summary>Whether the exact method's error is so large that agreement would mean nothing.</summary>
    public bool IsTooRough { get; init; }
}

/// <summary>The real or the imaginary part of an observable, by both methods.</summary>
internal sealed record Comparison(string Name, bool IsImaginary, Quote Exact, Quote? Doubtful = null);

/// <summary>A mean with its error, as files can hold it.</summary>
/// <param name="Freedom">The degrees of freedom of the error.</param>
internal sealed record Quote(double Value, double Error, double Freedom);
