namespace LatticeWV.Analysis;

/// <summary>The numerator and the denominator of a ratio, summed over some rows.</summary>
internal readonly record struct RatioSums(Complex Numerator, Complex Denominator)
{
    public static RatioSums operator +(RatioSums a, RatioSums b) => new(a.Numerator + b.Numerator, a.Denominator + b.Denominator);
}

/// <summary>The error of a ratio from its scatter when one bin at a time is left out.</summary>
internal static class Jackknife
{
    public static ComplexEstimate Estimate(IReadOnlyList<RatioSums> bins) =>
        Estimate(Total(bins).Numerator / Total(bins).Denominator, Samples(bins));

    public static ComplexEstimate Estimate(Complex value, Complex[] samples)
    {
        int bins = samples.Length;
        return new(Part(z => z.Real), Part(z => z.Imaginary)) { Modulus = Part(z => z.Magnitude) };

        Estimate Part(Func<Complex, double> part)
        {
            double mean = samples.Sum(part) / bins, squares = samples.Sum(z => Math.Pow(part(z) - mean, 2));
            double error = bins < GammaMethod.FewestEntries ? double.NaN : Math.Sqrt(squares * (bins - 1) / bins);
            return new Estimate(part(value), error, Freedom: bins - 1);
        }
    }

    /// <summary>The ratio without each bin.</summary>
    public static Complex[] Samples(IReadOnlyList<RatioSums> bins)
    {
        RatioSums total = Total(bins);
        return [.. bins.Select(bin => (total.Numerator - bin.Numerator) / (total.Denominator - bin.Denominator))];
    }

    private static RatioSums Total(IEnumerable<RatioSums> bins) => bins.Aggregate(default(RatioSums), (sum, bin) => sum + bin);
}
