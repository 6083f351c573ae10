using System.Globalization;
using LatticeWV.Manifolds;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Methods.Worldvolumes;

/// <summary>
/// Fits the W(t) that makes t evenly distributed. The density of t is exp(−W) ⟨α⟩/|average phase|, so the surveys give a
/// first guess, which histograms then correct (the multicanonical recursion of Berg, 1996).
/// </summary>
internal sealed class WeightFit
{
    private const int Bins = FlowTimeHistogram.Bins;

    // The first guess counts as much as histograms with about twice this many entries a bin.
    private const double GuessWeight = 4;

    // Half an entry in each bin lets an empty one pull.
    private const double ImaginedEntries = 0.5;

    // A bin with fewer entries has no usable ⟨ln α⟩. A window has at least so many bins.
    private const int FewestEntries = 3, FewestBinsInWindow = 3;

    private readonly double _t0;
    private readonly double _width;
    private readonly (double Slope, double Weight)[] _edges;
    private Tally _all = new();

    /// <param name="mostVariance">The largest σ² that the first guess is to believe.</param>
    public WeightFit(double t0, double t1, IReadOnlyList<Survey> surveys, double mostVariance = double.PositiveInfinity)
    {
        (_t0, _width) = (t0, (t1 - t0) / Bins);
        Survey[] centres = [.. Enumerable.Range(0, Bins).Select(bin => Survey.At(surveys, Centre(bin)))];
        double[] flattening = [.. centres.Select(survey => survey.LogLapse + Math.Min(survey.PhaseVariance, mostVariance) / 2)];
        _edges = [.. flattening.Zip(flattening.Skip(1), (below, above) => ((above - below) / _width, GuessWeight))];
        Thickness = _width * centres.Sum(survey => Math.Exp(survey.LogLapse));
    }

    /// <summary>The distance ∫ α dt across the worldvolume.</summary>
    public double Thickness { get; }

    /// <summary>γ = −W′ at the edges of the bins.</summary>
    public double[] Tilt => [.. Enumerable.Range(-1, Bins + 1).Select(edge => Round.Tidy(-_edges[Math.Clamp(edge, 0, Bins - 2)].Slope))];

    /// <summary>Takes in a histogram that was sampled with a weight.</summary>
    public void Learn(Tally tally, FlowTimeWeight weight)
    {
        _all = Tally.Total(_all, tally);
        for (int bin = 0; bin < Bins - 1; bin++)
        {
            double lower = In(tally, bin).Count, upper = In(tally, bin + 1).Count;
            if (lower + upper > 0)
            {
                (lower, upper) = (lower + ImaginedEntries, upper + ImaginedEntries);
                double slope = (Math.Log(upper / lower) + weight.Value(Centre(bin + 1)) - weight.Value(Centre(bin))) / _width;
                // The inverse variance of ln(upper/lower).
                double trust = lower * upper / (lower + upper);
                double total = _edges[bin].Weight + trust;
                _edges[bin] = (double.Lerp(_edges[bin].Slope, slope, trust / total), total);
            }
        }
    }

    /// <summary>
    /// The window with the largest |Σ F|²/Σ |F(O − R)|². By Cauchy's theorem a bin's Σ F follows exp(−W), and
    /// |F| = 1/α, so the choice needs no phase and cannot be swayed by its noise.
    /// </summary>
    public double[] Window(FlowTimeWeight weight, Tally recent)
    {
        (double floor, double ceiling) = (WithoutRounding(weight.Floor), WithoutRounding(weight.Ceiling));
        int[] bins = [.. Enumerable.Range(0, Bins)];
        if (bins.Any(bin => In(_all, bin).Count < FewestEntries))
        {
            return [floor, ceiling];
        }

        double Signal(int bin) => Math.Exp(weight.Value(Centre(Bins - 1)) - weight.Value(Centre(bin)));
        double[] scatters = [.. bins.Select(bin => ScatterReadings.Of(_all, bin))];
        double Scatter(int bin) => scatters.All(scatter => scatter > 0) ? scatters[bin] : 1;
        double Noise(int bin) => (In(recent, bin).Count + 1) * Math.Exp(-2 * In(_all, bin).Mean) * Scatter(bin);

        // Only poles can make the top bins worse than useless.
        (int first, int end) = (
            from start in bins
            from stop in scatters[^1] > 0 ? Enumerable.Range(1, Bins) : [Bins]
            where stop - start >= FewestBinsInWindow
            let window = bins[start..stop]
            orderby Math.Pow(window.Sum(Signal), 2) / window.Sum(Noise) descending
            select (start, stop)).First();
        return [first == 0 ? floor : Round.Tidy(_t0 + first * _width), end == Bins ? ceiling : Round.Tidy(_t0 + end * _width)];
    }

    // A wall is a sum of tidy numbers, of any size, and should read like one.
    private static double WithoutRounding(double t) =>
        double.Parse(t.ToString("G12", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    private static Moments In(Tally tally, int bin) => tally[FlowTimeHistogram.LogLapse[bin]];

    private double Centre(int bin) => _t0 + (bin + 0.5) * _width;
}
