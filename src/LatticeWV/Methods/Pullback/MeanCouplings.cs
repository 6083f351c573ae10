namespace LatticeWV.Methods.Pullback;

/// <summary>
/// Sums from which the mean of Re M_nm follows for each component and separation: the regression of a probe's estimates of M_nn
/// on its products of signs, which are independent. They can be added over workers and configurations.
/// </summary>
internal sealed class MeanCouplings(int components, int separations)
{
    // For each component the number of estimates d and their sum, then for each separation Σ p, Σ p² and Σ p d.
    private const int Head = 2, PerSeparation = 3;

    private readonly int _stride = Head + PerSeparation * separations;

    public double[] Sums { get; } = new double[components * (Head + PerSeparation * separations)];

    public void Add(int component, double estimate, ReadOnlySpan<double> pairs)
    {
        Span<double> own = Sums.AsSpan(component * _stride, _stride);
        own[0]++;
        own[1] += estimate;
        for (int r = 0; r < pairs.Length; r++)
        {
            Span<double> sums = own.Slice(Head + PerSeparation * r, PerSeparation);
            sums[0] += pairs[r];
            sums[1] += pairs[r] * pairs[r];
            sums[2] += pairs[r] * estimate;
        }
    }

    /// <summary>By component and then by separation.</summary>
    public static IEnumerable<double> Slopes(double[] allSums, int components) =>
        from own in allSums.Chunk(Math.Max(Head, allSums.Length / components))
        from sums in own.Skip(Head).Chunk(PerSeparation)
        select sums[1] > 0 ? (sums[2] - sums[0] * own[1] / own[0]) / sums[1] : 0;
}
