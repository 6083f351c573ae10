using LatticeWV.Manifolds;
using LatticeWV.Sampling;
using MathNet.Numerics.Integration;

namespace LatticeWV.Analysis;

/// <summary>The rows of one range of t. No estimate should depend on which.</summary>
/// <param name="Share">The slice's part of ⟨F⟩.</param>
/// <param name="ExpectedShare">Its part of ∫ exp(−W) dt, which Cauchy's theorem makes the same.</param>
/// <param name="Observables">Those that are not points of the two-point function.</param>
internal sealed record Slice(
    Window Range, int Measurements, Estimate Share, double ExpectedShare, ComplexEstimate AveragePhase, IReadOnlyList<(string Name, ComplexEstimate Estimate)> Observables);

/// <summary>How a WV-HMC run has covered its flow times.</summary>
/// <param name="Range">[T₀, T₁].</param>
/// <param name="Crossings">For each chain, its journeys between the lowest and the highest fifth of the range, either way.</param>
/// <param name="Slices">From wall to wall, about equally populated. None if the run is too short for two.</param>
internal sealed record FlowTimeProfile(Window Range, Estimate FlowTime, IReadOnlyList<int> Crossings, IReadOnlyList<Slice> Slices)
{
    private const int MostSlices = 8, IndependentTimesPerSlice = 15;

    /// <summary>Null for other methods, and until W(t) has been tuned.</summary>
    public static FlowTimeProfile? Of(History history)
    {
        if (history.Settings is not { Method: Method.WvHmc, FlowTime: [double t0, double t1], Tilt: not null, C0: not null, C1: not null, D0: not null, D1: not null })
        {
            return null;
        }

        var range = new Window(t0, t1);
        Estimate flowTime = GammaMethod.Mean(Series.Of(history.Chains, row => row.Update.FlowTime));
        return new FlowTimeProfile(range, flowTime, [.. history.Chains.Select(rows => CountCrossings(rows, range))], Cut(history));
    }

    private static int CountCrossings(IEnumerable<Row> rows, Window range)
    {
        int crossings = 0, lastEnd = 0;
        foreach (Row row in rows)
        {
            double position = (row.Update.FlowTime - range.From) / (range.To - range.From);
            int end = position < 0.2 ? -1 : position > 0.8 ? 1 : lastEnd;
            crossings += end * lastEnd < 0 ? 1 : 0;
            lastEnd = end;
        }

        return crossings;
    }

    private static Slice[] Cut(History history)
    {
        Ensemble all = history.Ensemble.Within(Window.Everything);
        Series times = all.FlowTimes;
        double independent = times.Count * times.Spacing / (2 * GammaMethod.Mean(times).TauInt);
        int count = (int)Math.Min(MostSlices, independent / IndependentTimesPerSlice);
        if (count < 2)
        {
            return [];
        }

        FlowTimeWeight weight = history.Settings.Weight();
        IEnumerable<double> inner = times.Quantiles(Enumerable.Range(1, count - 1).Select(i => (double)i / count));
        double[] edges = [weight.Floor, .. inner.Distinct().Where(t => weight.Floor < t && t < weight.Ceiling), weight.Ceiling];
        Window[] ranges = [.. edges.Zip(edges.Skip(1), (from, to) => new Window(from, to))];
        double[] expected = ExpectedShares(weight, ranges);
        return [.. ranges.Select((range, i) =>
        {
            Ensemble slice = all.Within(range);
            return new Slice(
                range, slice.Count, all.Share(range).Estimate().Re, expected[i], slice.AveragePhase().Estimate(),
                [.. history.Scalars.Select(scalar => (scalar.Name, slice.Expectation(scalar.Index).Estimate()))]);
        })];
    }

    private static double[] ExpectedShares(FlowTimeWeight weight, Window[] ranges)
    {
        const int Intervals = 2000;

        // W can span hundreds on a large lattice, so measure it from its least value.
        double least = Enumerable.Range(0, Intervals + 1).Min(i => weight.Value(double.Lerp(weight.Floor, weight.Ceiling, (double)i / Intervals)));
        double[] integrals = [.. ranges.Select(range => SimpsonRule.IntegrateComposite(t => Math.Exp(least - weight.Value(t)), range.From, range.To, Intervals))];
        return [.. integrals.Select(integral => integral / integrals.Sum())];
    }
}
