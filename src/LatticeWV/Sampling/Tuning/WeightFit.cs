using LatticeWV.Manifolds;

namespace LatticeWV.Sampling.Tuning;

/// <summary>
/// Fits the W(t) that makes t evenly distributed. The density of t is exp(−W) ⟨α⟩/|average phase|, so the surveys give a
/// first guess, which histograms then correct (the multicanonical recursion of Berg, 1996).
/// </summary>
internal sealed class WeightFit
{
    private const int Bins = 8;

    // The first guess counts as much as histograms with about twice this many entries a bin.
    private const double GuessWeight = 4;

    private readonly double _t0;
    private readonly double _width;
    private readonly (double Slope, double Weight)[] _edges;
    private Tally _all = new();

    public WeightFit(double t0, double t1, IReadOnlyList<Survey> surveys)
    {
        (_t0, _width) = (t0, (t1 - t0) / Bins);
        double Flattening(int bin) => Survey.At(surveys, Centre(bin)) is var survey ? survey.LogLapse + survey.PhaseVariance / 2 : 0;
        _edges = [.. Enumerable.Range(0, Bins - 1).Select(bin => ((Flattening(bin + 1) - Flattening(bin)) / _width, GuessWeight))];
    }

    /// <summary>γ = −W′ at the edges of the bins.</summary>
    public double[] Tilt => [.. Enumerable.Range(-1, Bins + 1).Select(edge => Round.Tidy(-_edges[Math.Clamp(edge, 0, Bins - 2)].Slope))];

    /// <summary>The bin of a flow time, or null within the walls.</summary>
    public static int? BinOf(double t, SamplerSettings settings) =>
        settings.FlowTime is [double t0, double t1] && t >= t0 && t <= t1 ? Math.Min(Bins - 1, (int)(Bins * (t - t0) / (t1 - t0))) : null;

    /// <summary>Takes in a histogram that was sampled with a weight.</summary>
    public void Learn(Tally tally, FlowTimeWeight weight)
    {
        _all = _all.Plus(tally);
        for (int bin = 0; bin < Bins - 1; bin++)
        {
            double lower = tally[Seen.Bin + bin].Count, upper = tally[Seen.Bin + bin + 1].Count;
            if (lower + upper > 0)
            {
                // Half an entry in each bin lets an empty one pull.
                (lower, upper) = (lower + 0.5, upper + 0.5);
                double slope = (Math.Log(upper / lower) + weight.Value(Centre(bin + 1)) - weight.Value(Centre(bin))) / _width;
                double trust = lower * upper / (lower + upper), total = _edges[bin].Weight + trust;
                _edges[bin] = (double.Lerp(_edges[bin].Slope, slope, trust / total), total);
            }
        }
    }

    /// <summary>
    /// The window with the most effective samples, |Σ F|²/Σ |F|². By Cauchy's theorem a bin's Σ F follows exp(−W), and
    /// |F| = 1/α, so the choice needs no phase and cannot be swayed by its noise.
    /// </summary>
    public double[] Window(FlowTimeWeight weight, Tally recent)
    {
        (double floor, double ceiling) = (Math.Round(weight.Floor, 15), Math.Round(weight.Ceiling, 15));
        int[] bins = [.. Enumerable.Range(0, Bins)];
        if (bins.Any(bin => _all[Seen.Bin + bin].Count < 3))
        {
            return [floor, ceiling];
        }

        double Signal(int bin) => Math.Exp(weight.Value(Centre(Bins - 1)) - weight.Value(Centre(bin)));
        double Noise(int bin) => (recent[Seen.Bin + bin].Count + 1) * Math.Exp(-2 * _all[Seen.Bin + bin].Mean);
        int first = bins[..^2].MaxBy(bin => Math.Pow(bins[bin..].Sum(Signal), 2) / bins[bin..].Sum(Noise));
        return [first == 0 ? floor : Round.Tidy(_t0 + first * _width), ceiling];
    }

    private double Centre(int bin) => _t0 + (bin + 0.5) * _width;
}
