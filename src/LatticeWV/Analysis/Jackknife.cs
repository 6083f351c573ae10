namespace LatticeWV.Analysis;

/// <summary>The numerator and the denominator of a ratio, summed over some rows.</summary>
internal readonly record struct RatioSums(Complex Numerator, Complex Denominator)
{
    public static RatioSums operator +(RatioSums a, RatioSums b) => new(a.Numerator + b.Numerator, a.Denominator + b.Denominator);
}

/// <summary>The error of a ratio from its scatter when one bin at a time is left out.</summary>
internal static class Jackknife
{
    public static ComplexEstimate Estimate(IReadOnlyList<RatioSums> bins)
    {
        RatioSums total = bins.Aggregate(default(RatioSums), (sum, bin) => sum + bin);
        Complex value = total.Numerator / total.Denominator;
        Complex[] without = [.. bins.Select(bin => (total.Numerator - bin.Numerator) / (total.Denominator - bin.Denominator))];
        return new(Part(z => z.Real), Part(z => z.Imaginary)) { Modulus = Part(z => z.Magnitude) };

        Estimate Part(Func<Complex, double> part)
        {
            double mean = without.Sum(part) / bins.Count, squares = without.Sum(z => Math.Pow(part(z) - mean, 2));
            double error = bins.Count < GammaMethod.FewestEntries ? double.NaN : Math.Sqrt(squares * (bins.Count - 1) / bins.Count);
            return new Estimate(part(value), error, Freedom: bins.Count - 1);
        }
    }
}
