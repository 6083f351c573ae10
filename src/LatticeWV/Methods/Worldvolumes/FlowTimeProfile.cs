using LatticeWV.Analysis;
using LatticeWV.Manifolds;
using LatticeWV.Sampling;
using MathNet.Numerics.Integration;

namespace LatticeWV.Methods.Worldvolumes;

/// <summary>The rows of one range of t. No estimate should depend on which.</summary>
/// <param name="Share">The slice's part of ⟨F⟩.</param>
/// <param name="ExpectedShare">Its part of ∫ exp(−W) dt, which Cauchy's theorem makes the same.</param>
/// <param name="Observables">Those that are not points of the two-point function.</param>
internal sealed record Slice(
    Window Range,
    int Measurements,
    Estimate Share,
    double ExpectedShare,
    ComplexEstimate AveragePhase,
    IReadOnlyList<(string Name, ComplexEstimate Estimate)> Observables);

/// <summary>How a WV-HMC run has covered its flow times.</summary>
/// <param name="Crossings">For each chain, its journeys between the lowest and the highest fifth of the range, either way.</param>
/// <param name="Slices">From wall to wall, about equally populated. None if the run is too short for two.</param>
internal sealed record FlowTimeProfile(FlowTimeWeight Weight, Estimate FlowTime, IReadOnlyList<int> Crossings, IReadOnlyList<Slice> Slices)
{
    private const int MostSlices = 8, IndependentTimesPerSlice = 15;
    private const double EndOfRange = 0.2;

    /// <summary>[T₀, T₁].</summary>
    public Window Range => new(Weight.T0, Weight.T1);

    public static FlowTimeProfile Of(History history, FlowTimeWeight weight)
    {
        Estimate flowTime = GammaMethod.Mean(Series.Of(history.Chains, row => row.Update.FlowTime));
        int[] crossings = [.. history.Chains.Select(rows => CountCrossings(rows, weight))];
        return new FlowTimeProfile(weight, flowTime, crossings, Cut(history, weight));
    }

    private static int CountCrossings(IEnumerable<Row> rows, FlowTimeWeight weight)
    {
        int crossings = 0, lastEnd = 0;
        foreach (Row row in rows)
        {
            double position = (row.Update.FlowTime - weight.T0) / (weight.T1 - weight.T0);
            int end = position < EndOfRange ? -1 : position > 1 - EndOfRange ? 1 : lastEnd;
            crossings += end * lastEnd < 0 ? 1 : 0;
            lastEnd = end;
        }

        return crossings;
    }

    private static Slice[] Cut(History history, FlowTimeWeight weight)
    {
        Ensemble all = history.Ensemble.Within(Window.Everything);
        Series times = all.FlowTimes;
        double independent = times.Count * times.Spacing / (2 * GammaMethod.Mean(times).TauInt);
        int count = (int)Math.Min(MostSlices, independent / IndependentTimesPerSlice);
        if (count < 2)
        {
            return [];
        }

        IEnumerable<double> inner = times.Quantiles(Enumerable.Range(1, count - 1).Select(i => (double)i / count));
        double[] edges = [weight.Floor, .. inner.Distinct().Where(t => weight.Floor < t && t < weight.Ceiling), weight.Ceiling];
        Window[] ranges = [.. edges.Zip(edges.Skip(1), (from, to) => new Window(from, to))];
        return all.Map(ranges.Zip(ExpectedShares(weight, ranges)), part => SliceOf(part.First, part.Second));

        Slice SliceOf(Window range, double expectedShare)
        {
            Ensemble slice = all.Within(range);
            var observables = history.Scalars.Select(scalar => (scalar.Name, slice.Expectation(scalar.Index).Estimate()));
            Estimate share = all.Share(range).Estimate().Re;
            return new Slice(range, slice.Count, share, expectedShare, slice.AveragePhase().Estimate(), [.. observables]);
        }
    }

    private static double[] ExpectedShares(FlowTimeWeight weight, Window[] ranges)
    {
        const int Intervals = 2000;

        // W can span hundreds on a large lattice, so measure it from its least value.
        double least = Enumerable.Range(0, Intervals + 1)
            .Min(i => weight.Value(double.Lerp(weight.Floor, weight.Ceiling, (double)i / Intervals)));
        double Density(double t) => Math.Exp(least - weight.Value(t));
        double[] integrals = [.. ranges.Select(range => SimpsonRule.IntegrateComposite(Density, range.From, range.To, Intervals))];
        return [.. integrals.Select(integral => integral / integrals.Sum())];
    }
}
