using LatticeWV.Analysis;

namespace LatticeWV.Derived;

/// <summary>The estimates of a run, each with the same bins of rows left out in turn: all that a fit elsewhere needs.</summary>
/// <param name="Samples">By estimate and bin.</param>
internal sealed record JackknifeTable(IReadOnlyList<ObservableEstimate> Estimates, IReadOnlyList<Complex[]> Samples)
{
    public const int FewestBins = GammaMethod.FewestEntries, MostBins = 100_000;

    // Bins of this many τ_int miss about 5% of the variance.
    private const int BinLength = 20, MostBinsUnasked = 500;

    public int Bins => Samples[0].Length;

    public static int BinsFor(Summary summary, IEnumerable<ObservableEstimate> estimates)
    {
        double slowest = estimates.Select(one => one.Re.TauInt).Aggregate(summary.History.Ensemble.Spacing / 2, double.MaxNumber);
        return (int)Math.Clamp(summary.Trajectories / (BinLength * slowest), FewestBins, MostBinsUnasked);
    }

    /// <summary>Of the real parts: the correlation of the samples, times the two errors that the summary quotes.</summary>
    public double[][] Covariance()
    {
        double[][] scaled = [.. Estimates.Zip(Samples, (estimate, samples) => WithNorm(estimate.Re.Error, samples))];
        return Array.ConvertAll(scaled, row => Array.ConvertAll(scaled, column => row.Zip(column, (a, b) => a * b).Sum()));
    }

    private static double[] WithNorm(double norm, Complex[] samples)
    {
        double mean = samples.Sum(sample => sample.Real) / samples.Length;
        double length = Math.Sqrt(samples.Sum(sample => Math.Pow(sample.Real - mean, 2)));
        return Array.ConvertAll(samples, sample => length == 0 ? 0 : norm * (sample.Real - mean) / length);
    }
}
