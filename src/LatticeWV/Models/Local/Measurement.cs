namespace LatticeWV.Models.Local;

/// <summary>One for each method of <see cref="Measurements{T}"/>.</summary>
internal enum MeasurementKind
{
    Mean,
    SliceCorrelator,
    PointCorrelator,
    MeanCorrelator,
    PolyakovLoop,
    Meson,
    Product,
}

/// <summary>A way to sum values at the sites into observables.</summary>
/// <param name="Count">How many observables it gives.</param>
internal sealed record Measurement(MeasurementKind Kind, string Name, int Count, bool IsReal)
{
    /// <summary>Of the matrices in a loop.</summary>
    public int Order { get; init; }

    /// <summary>How many means each summand of a product multiplies.</summary>
    public IReadOnlyList<int> Factors { get; init; } = [];

    private bool IsOneNumber => Kind is MeasurementKind.Mean or MeasurementKind.PolyakovLoop or MeasurementKind.Product;

    public bool IsBetweenSlices => Kind is MeasurementKind.SliceCorrelator or MeasurementKind.Meson;

    /// <param name="isTwoPointFunction">Whether these are the points that tables and plots show as the two-point function.</param>
    public IEnumerable<Observable> Observables(bool isTwoPointFunction) => IsOneNumber
        ? [new Observable(Name, IsReal)]
        : Enumerable.Range(0, Count).Select(t => new Observable($"{Name}_{t}", IsReal) { Separation = isTwoPointFunction ? t : null });
}
