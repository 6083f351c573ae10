namespace LatticeWV.Tuning.Instruments;

/// <summary>⟨|O − R|²⟩ with R = ⟨F O⟩/⟨F⟩, for the first observables. It is the variance of F(O − R) for |F| = 1.</summary>
internal static class ScatterReadings
{
    public const int MostObservables = 3;

    private static readonly Reading Sums = new("scatter");

    // The count and Σ F, and then for each observable Σ O, Σ F O and Σ |O|².
    private const int Head = 3, Each = 5, Width = Head + Each * MostObservables;

    /// <param name="weight">Of modulus 1. With 1 itself, the scatter is about the plain mean.</param>
    /// <param name="bin">Keeps several sets of readings apart.</param>
    public static void Note(Complex[] observables, Complex weight, Tally tally, int bin = 0)
    {
        Span<double> sums = stackalloc double[Width];
        (sums[0], sums[1], sums[2]) = (1, weight.Real, weight.Imaginary);
        foreach ((int index, Complex value) in observables.Take(MostObservables).Index())
        {
            Complex weighted = weight * value;
            ReadOnlySpan<double> own = [value.Real, value.Imaginary, weighted.Real, weighted.Imaginary, Square(value)];
            own.CopyTo(sums[(Head + Each * index)..]);
        }

        tally.Accumulate(Sums, double.IsFinite(sums.ToArray().Sum()) ? sums : [], from: bin * Width);
    }

    /// <summary>Of one observable. NaN if it was not noted, or varies by rounding alone.</summary>
    public static double OfOne(Tally tally, int observable, int bin = 0)
    {
        if (tally.SumOf(Sums).Skip(bin * Width).Take(Width).ToArray() is not { Length: Width } sums)
        {
            return double.NaN;
        }

        double[] own = sums[(Head + Each * observable)..];
        Complex mean = new Complex(own[0], own[1]) / sums[0], estimate = new Complex(own[2], own[3]) / new Complex(sums[1], sums[2]);
        double scatter = own[4] / sums[0] - Square(mean) + Square(mean - estimate);
        return scatter > 1e-12 * Square(estimate) ? scatter : double.NaN;
    }

    /// <summary>The geometric mean over those that vary. NaN if none does.</summary>
    public static double Of(Tally tally, int bin = 0) => Math.Exp(
        Enumerable.Range(0, MostObservables).Select(index => Math.Log(OfOne(tally, index, bin)))
            .Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average());

    private static double Square(Complex z) => z.Real * z.Real + z.Imaginary * z.Imaginary;
}
