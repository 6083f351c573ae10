using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Analysis;

/// <summary>
/// The plain estimates of a long history, in two passes over its rows for all observables together. Their errors come from sums
/// over blocks. τ_int and the tails are those of single rows, as in a short history.
/// </summary>
internal static class LongEstimates
{
    /// <param name="chains">The measurements, each with its F, which is 0 outside the window.</param>
    /// <param name="block">The rows in a block.</param>
    /// <param name="spacing">Trajectories from one row to the next.</param>
    public static ObservableEstimate[] Of(
        IReadOnlyList<Observable> observables, (Measurement[] Rows, Complex[] Weights)[] chains, int block, double spacing)
    {
        BlockSums[] sums = Array.ConvertAll(chains, chain => Sum(chain.Rows, chain.Weights, observables.Count, block));
        Complex[][] weights = Array.ConvertAll(sums, chain => chain.Weights);
        Ratio[] ratios =
            [.. observables.Select((_, k) => new Ratio(Array.ConvertAll(sums, chain => chain.Products[k]), weights, block * spacing))];

        Complex totalWeight = Ratio.Total(weights);
        int rows = chains.Sum(chain => chain.Rows.Length);
        Scatter[] scatters = Array.ConvertAll(ratios, ratio => new Scatter(ratio.Value, rows));
        foreach ((Measurement[] measured, Complex[] weighted) in chains)
        {
            AddDeviations(measured, weighted, 1 / totalWeight, scatters);
        }

        return [.. observables.Select((observable, k) =>
        {
            ((Estimate re, Estimate im), Scatter scatter) = (ratios[k].Estimate(), scatters[k]);
            return new ObservableEstimate(
                observable, OfRows(re, scatter.Re, spacing), OfRows(im, scatter.Im, spacing), ratios[k].BinnedJackknife(), scatter.Tail);
        })];
    }

    // τ_int is half the ratio of the variance to that of independent rows. Anticorrelation gets no credit.
    private static Estimate OfRows(Estimate ofBlocks, double independentVariance, double spacing)
    {
        double ratio = ofBlocks.Error > 0 ? ofBlocks.Error * ofBlocks.Error / independentVariance : 1;
        return double.IsNaN(ofBlocks.Error) ? ofBlocks
            : ratio < 1 ? ofBlocks with { Error = Math.Sqrt(independentVariance), TauInt = spacing / 2 }
            : ofBlocks with { TauInt = spacing * ratio / 2 };
    }

    private static BlockSums Sum(Measurement[] rows, Complex[] weights, int observables, int block)
    {
        int blocks = (rows.Length + block - 1) / block;
        var sums = new BlockSums(new Complex[blocks], [.. Enumerable.Range(0, observables).Select(_ => new Complex[blocks])]);
        for (int i = 0; i < rows.Length; i++)
        {
            sums.Add(i / block, weights[i], rows[i].Observables);
        }

        return sums;
    }

    private static void AddDeviations(Measurement[] rows, Complex[] weights, Complex scale, Scatter[] scatters)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            (Complex share, Complex[] values) = (weights[i] * scale, rows[i].Observables);
            for (int k = 0; k < scatters.Length && share != 0; k++)
            {
                scatters[k].Add(share, values[k]);
            }
        }
    }

    /// <param name="Products">F O, by observable and block.</param>
    private sealed record BlockSums(Complex[] Weights, Complex[][] Products)
    {
        public void Add(int block, Complex weight, Complex[] values)
        {
            Weights[block] += weight;
            for (int k = 0; k < Products.Length && weight != 0; k++)
            {
                Products[k][block] += weight * values[k];
            }
        }
    }

    /// <summary>The squares of F (O − R)/ΣF.</summary>
    private sealed class Scatter(Complex mean, int rows)
    {
        private readonly TailSample _sample = new(rows);

        public double Re { get; private set; }

        public double Im { get; private set; }

        public Tail Tail => Math.Sqrt(Re + Im) > Ratio.Rounding * mean.Magnitude / Math.Sqrt(rows) ? _sample.Judge() : Tail.Unknown;

        public void Add(Complex share, Complex value)
        {
            Complex deviation = share * (value - mean);
            (double re, double im) = (deviation.Real * deviation.Real, deviation.Imaginary * deviation.Imaginary);
            (Re, Im) = (Re + re, Im + im);
            _sample.Add(re + im);
        }
    }
}
