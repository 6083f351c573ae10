using LatticeWV.Analysis;
using LatticeWV.Models;

namespace LatticeWV.Tuning.Instruments;

/// <summary>The phase exp(−i Im S) on the real surface, as thermalisation saw it. Nothing is tuned by it: the report shows it.</summary>
/// <param name="Average">Of its modulus. The error is rough, as the samples are few and correlated.</param>
/// <param name="GaussianExponent">log₁₀ of exp(−σ²/2), for the variance σ² of Im S.</param>
/// <param name="Counts">Of the angle, in equal bins from −π to π.</param>
internal sealed record NaivePhase(long Samples, Estimate Average, double GaussianExponent, IReadOnlyList<double> Counts)
{
    public const int Bins = 21;

    private static readonly Reading Angle = new("naive_angle"), Cosine = new("naive_cosine"), Sine = new("naive_sine");

    public bool IsResolved => Average.Value > 3 * Average.Error;

    public static Instrument[] MetersFor(Model model) => model is Miniature ? [] : [new AngleMeter()];

    public static int BinOf(double angle) => Math.Clamp((int)((Math.IEEERemainder(angle, Math.Tau) / Math.Tau + 0.5) * Bins), 0, Bins - 1);

    /// <summary>Null if warm-up did not measure it.</summary>
    public static NaivePhase? Of(IEnumerable<RoundResult> history)
    {
        // The first round still drifts.
        Tally[] rounds = [.. history.Select(round => round.Tally).Where(tally => tally[Angle].Count > 0).Skip(1)];
        if (rounds.Length < 2)
        {
            return null;
        }

        Tally all = Tally.Total(rounds);
        Complex mean = MeanOf(all);
        double samples = all[Angle].Count;
        (double sin, double cos) = Math.SinCos(mean.Phase);
        double AlongMean(Complex z) => cos * z.Real + sin * z.Imaginary;
        double wereTheyIndependent = (cos * cos * all[Cosine].Variance + sin * sin * all[Sine].Variance) / samples;
        double betweenRounds = rounds.Average(round => Math.Pow(AlongMean(MeanOf(round) - mean), 2)) / (rounds.Length - 1);
        return new NaivePhase(
            (long)samples,
            new Estimate(mean.Magnitude, Math.Sqrt(Math.Max(wereTheyIndependent, betweenRounds))),
            GaussianExponent: -all[Angle].Variance / 2 / Math.Log(10),
            [.. Enumerable.Range(0, Bins).Select(bin => all[Angle[bin]].Count)]);
    }

    private static Complex MeanOf(Tally tally) => new(tally[Cosine].Mean, tally[Sine].Mean);

    private sealed class AngleMeter : Instrument
    {
        public override void Read(Sighting sighting, Tally tally)
        {
            double angle = sighting.Traced is { Here.T: 0 } frame ? -frame.Action.Value(frame.Here.Z).Imaginary : double.NaN;
            if (double.IsFinite(angle))
            {
                tally.Add(Angle, angle);
                tally.Add(Cosine, Math.Cos(angle));
                tally.Add(Sine, Math.Sin(angle));
                tally.Add(Angle[BinOf(angle)], 1);
            }
        }
    }
}
