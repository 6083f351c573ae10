namespace LatticeWV.Analysis;

/// <summary>
/// Errors of autocorrelated means, by summing the autocorrelation function Γ up to a lag W that balances truncation
/// against noise (Wolff, hep-lat/0306017).
/// </summary>
/// <remarks>
/// A noisy phase can hide a slow mode: Γ drops at once to a long, low tail, and Wolff's W stops short of it. So the sum is
/// repeated on ever larger blocks, which average the noise away, and is taken from there if it has grown significantly.
/// Blocking also keeps the cost linear in the length of the run.
/// </remarks>
internal static class GammaMethod
{
    /// <summary>Fewer entries get no error.</summary>
    public const int FewestEntries = 8;

    // Wolff's S: the slowest mode is taken to be this many times slower than τ_int suggests.
    private const double S = 2;

    private const int BlockSize = 4, FewestBlocks = 64, LongestLag = 64;

    public static Estimate Mean(Series series)
    {
        double mean = series.Mean;
        return FromDeviations(mean, series.Select(x => x - mean));
    }

    /// <summary>The error of a value that deviates from the truth, to first order, by the mean of a series.</summary>
    /// <param name="fitted">How many means were subtracted to make the deviations.</param>
    public static Estimate FromDeviations(double value, Series deviations, int fitted = 1)
    {
        int count = deviations.Count;
        double squares = deviations.LaggedProduct(0);
        if (count < FewestEntries || !double.IsFinite(squares))
        {
            return new Estimate(value, double.NaN);
        }

        if (squares == 0)
        {
            return new Estimate(value, 0, deviations.Spacing / 2, count - 1);
        }

        Series finest = LongHistories.BlockOf(deviations.Chains) is > 1 and int block ? deviations.Blocked(block) : deviations;
        GammaSum best = Sum(finest, fitted);
        for (Series blocks = finest; CanBlock(blocks);)
        {
            blocks = blocks.Blocked(BlockSize);
            GammaSum coarse = Sum(blocks, fitted);
            if (!best.Converged || coarse.Variance > best.Variance * (1 + 2 * Math.Sqrt(2 / coarse.Freedom)))
            {
                best = coarse;
            }
        }

        double variance = finest == deviations ? best.Variance : Math.Max(best.Variance, squares);
        return new Estimate(value, Math.Sqrt(variance) / count, deviations.Spacing * variance / (2 * squares), best.Freedom);
    }

    private static bool CanBlock(Series series) => series.Count >= BlockSize * FewestBlocks && series.Chains.Any(chain => chain.Length > 1);

    // The variance of the total, Σ_{|t|≤W} Σ_i d_i d_{i+t}. This form needs no correction for short or unequal chains.
    private static GammaSum Sum(Series deviations, int fitted)
    {
        int count = deviations.Count, longest = deviations.Chains.Max(chain => chain.Length), lag = 0;
        int limit = CanBlock(deviations) ? LongestLag : longest;
        double squares = deviations.LaggedProduct(0), sum = squares;
        bool converged = longest == 1 || squares == 0;
        while (!converged && lag < limit)
        {
            sum += 2 * deviations.LaggedProduct(++lag);
            converged = lag == longest - 1 || IsLongEnough(lag, sum / (2 * squares), count);
        }

        // Anticorrelation gets no credit, and subtracting a mean has biased Γ downwards.
        double terms = 2 * lag + 1;
        return new GammaSum(Math.Max(sum, squares) * (1 + fitted * terms / count), Math.Max(1, count / terms - fitted), converged);
    }

    // Wolff's automatic window: stop where the truncation error e^{−W/τ} falls more slowly than the noise grows.
    private static bool IsLongEnough(int lag, double tauInt, int count)
    {
        double tau = S / Math.Log((2 * tauInt + 1) / (2 * tauInt - 1));
        return tauInt <= 0.5 || Math.Exp(-lag / tau) < tau / Math.Sqrt((double)lag * count);
    }

    private readonly record struct GammaSum(double Variance, double Freedom, bool Converged);
}
