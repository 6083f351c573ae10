namespace LatticeWV.Analysis;

/// <summary>R = ⟨a⟩/⟨b⟩ for complex histories a and b, such as F O and F.</summary>
internal sealed class Ratio
{
    /// <summary>Relative differences below this are the rounding of a long sum, not fluctuations.</summary>
    public const double Rounding = 1e-9;

    private const int JackknifeBins = 32;

    private readonly Complex[][] _a, _b;
    private readonly Complex _meanOfB;
    private readonly int _count;
    private readonly double _spacing;

    /// <param name="a">One history for each chain, as is <paramref name="b"/>.</param>
    /// <param name="spacing">Trajectories from one entry to the next.</param>
    public Ratio(Complex[][] a, Complex[][] b, double spacing)
    {
        (_a, _b, _spacing, _count) = (a, b, spacing, a.Sum(chain => chain.Length));
        Complex totalOfB = Total(b);
        (Value, _meanOfB) = (Total(a) / totalOfB, totalOfB / _count);
    }

    public Complex Value { get; }

    /// <summary>δR_i = (a_i − R b_i)/⟨b⟩, whose mean is the error of R to first order.</summary>
    public (Series Re, Series Im) Deviations()
    {
        double[][] re = Array.ConvertAll(_a, chain => new double[chain.Length]);
        double[][] im = Array.ConvertAll(_a, chain => new double[chain.Length]);
        Complex scale = 1 / _meanOfB;
        for (int chain = 0; chain < _a.Length; chain++)
        {
            for (int i = 0; i < _a[chain].Length; i++)
            {
                Complex difference = _a[chain][i] - Value * _b[chain][i];
                Complex deviation = Size(difference) < Rounding * Size(_a[chain][i]) ? 0 : difference * scale;
                (re[chain][i], im[chain][i]) = (deviation.Real, deviation.Imaginary);
            }
        }

        return (new Series(re, _spacing), new Series(im, _spacing));
    }

    public ComplexEstimate Estimate()
    {
        if (!HasErrors)
        {
            return WithoutErrors;
        }

        (Series re, Series im) = Deviations();
        return new(GammaMethod.FromDeviations(Value.Real, re), GammaMethod.FromDeviations(Value.Imaginary, im));
    }

    /// <summary>The jackknife over equal bins of the chains laid end to end.</summary>
    public ComplexEstimate BinnedJackknife()
    {
        if (!HasErrors)
        {
            return WithoutErrors;
        }

        var bins = new RatioSums[Math.Min(JackknifeBins, _count)];
        long position = 0;
        for (int chain = 0; chain < _a.Length; chain++)
        {
            for (int i = 0; i < _a[chain].Length; i++)
            {
                bins[position++ * bins.Length / _count] += new RatioSums(_a[chain][i], _b[chain][i]);
            }
        }

        return Jackknife.Estimate(bins);
    }

    // Entries outside a window are zero, and tell nothing about the scatter.
    private bool HasErrors => _b.SelectMany(chain => chain).Where(b => b != 0).Skip(GammaMethod.FewestEntries - 1).Any();

    private ComplexEstimate WithoutErrors => new(new(Value.Real, double.NaN), new(Value.Imaginary, double.NaN));

    private static double Size(Complex z) => Math.Abs(z.Real) + Math.Abs(z.Imaginary);

    private static Complex Total(Complex[][] chains)
    {
        Complex total = 0;
        foreach (Complex[] chain in chains)
        {
            foreach (Complex term in chain)
            {
                total += term;
            }
        }

        return total;
    }
}
