namespace LatticeWV.Analysis;

/// <summary>R = ⟨a⟩/⟨b⟩ for complex histories a and b, such as F O and F.</summary>
internal sealed class Ratio
{
    /// <summary>Relative differences below this are the rounding of a long sum, not fluctuations.</summary>
    public const double Rounding = 1e-9;

    public const int JackknifeBins = 32;

    private readonly Complex[][] _a, _b;
    private readonly Complex _meanOfB;
    private readonly int _count;
    private readonly double _spacing;
    private (Series Re, Series Im)? _deviations;

    /// <param name="a">One history for each chain, as is <paramref name="b"/>.</param>
    /// <param name="spacing">Trajectories from one entry to the next.</param>
    public Ratio(Complex[][] a, Complex[][] b, double spacing)
    {
        (_a, _b, _spacing, _count) = (a, b, spacing, a.Sum(chain => chain.Length));
        Complex totalOfB = Total(b);
        (Value, _meanOfB) = (Total(a) / totalOfB, totalOfB / _count);
    }

    public Complex Value { get; }

    /// <summary>Whether <see cref="Estimate"/> finds the error of the modulus too.</summary>
    public bool HasModulus { get; init; }

    /// <summary>δR_i = (a_i − R b_i)/⟨b⟩, whose mean is the error of R to first order.</summary>
    public (Series Re, Series Im) Deviations() => _deviations ??= FindDeviations();

    public ComplexEstimate Estimate()
    {
        if (!HasErrors)
        {
            return WithoutErrors;
        }

        (Series re, Series im) = Deviations();
        var parts = new ComplexEstimate(GammaMethod.FromDeviations(Value.Real, re), GammaMethod.FromDeviations(Value.Imaginary, im));
        if (!HasModulus)
        {
            return parts;
        }

        (double sin, double cos) = Math.SinCos(Value.Phase);
        return parts with { Modulus = GammaMethod.FromDeviations(Value.Magnitude, re.Zip(im, (x, y) => cos * x + sin * y)) };
    }

    /// <summary>Of |δR_i|, unless those are mere rounding.</summary>
    public Tail Tail()
    {
        (Series re, Series im) = Deviations();
        Series squares = re.Zip(im, (x, y) => x * x + y * y);
        return Math.Sqrt(squares.Mean) > Rounding * Value.Magnitude ? Analysis.Tail.Of(squares) : Analysis.Tail.Unknown;
    }

    public ComplexEstimate BinnedJackknife() => Jackknife.Estimate(Value, JackknifeSamples(JackknifeBins));

    /// <summary>The ratio without each of at most so many equal bins of the chains laid end to end. None if it has no errors.</summary>
    public Complex[] JackknifeSamples(int count)
    {
        if (!HasErrors)
        {
            return [];
        }

        var bins = new RatioSums[Math.Min(count, _count)];
        long position = 0;
        for (int chain = 0; chain < _a.Length; chain++)
        {
            for (int i = 0; i < _a[chain].Length; i++)
            {
                bins[position++ * bins.Length / _count] += new RatioSums(_a[chain][i], _b[chain][i]);
            }
        }

        return Jackknife.Samples(bins);
    }

    // Entries outside a window are zero, and tell nothing about the scatter.
    private bool HasErrors => _b.SelectMany(chain => chain).Where(b => b != 0).Skip(GammaMethod.FewestEntries - 1).Any();

    private ComplexEstimate WithoutErrors => new(new(Value.Real, double.NaN), new(Value.Imaginary, double.NaN));

    private (Series Re, Series Im) FindDeviations()
    {
        double[][] re = Array.ConvertAll(_a, chain => GC.AllocateUninitializedArray<double>(chain.Length));
        double[][] im = Array.ConvertAll(_a, chain => GC.AllocateUninitializedArray<double>(chain.Length));
        Complex scale = 1 / _meanOfB;
        bool reFluctuates = false, imFluctuates = false;
        for (int chain = 0; chain < _a.Length; chain++)
        {
            for (int i = 0; i < _a[chain].Length; i++)
            {
                Complex deviation = (_a[chain][i] - Value * _b[chain][i]) * scale;
                (re[chain][i], im[chain][i]) = (deviation.Real, deviation.Imaginary);
                if (reFluctuates && imFluctuates)
                {
                    continue;
                }

                // Each part is held against the terms that were added to make it, so that a tiny part keeps its fluctuations.
                Complex terms = WithoutCancellation(WithoutCancellation(Value, _b[chain][i]), scale);
                reFluctuates |= !(Math.Abs(deviation.Real) <= Rounding * terms.Real);
                imFluctuates |= !(Math.Abs(deviation.Imaginary) <= Rounding * terms.Imaginary);
            }
        }

        return (SeriesOf(re, reFluctuates), SeriesOf(im, imFluctuates));
    }

    private static Complex WithoutCancellation(Complex a, Complex b) => new(
        Math.Abs(a.Real * b.Real) + Math.Abs(a.Imaginary * b.Imaginary), Math.Abs(a.Real * b.Imaginary) + Math.Abs(a.Imaginary * b.Real));

    private Series SeriesOf(double[][] deviations, bool fluctuates) =>
        new(fluctuates ? deviations : Array.ConvertAll(deviations, chain => new double[chain.Length]), _spacing);

    public static Complex Total(Complex[][] chains)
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
