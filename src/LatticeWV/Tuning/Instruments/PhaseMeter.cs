using LatticeWV.Sampling;

namespace LatticeWV.Tuning.Instruments;

/// <summary>The angle θ = arg det E − Im S of the weight, as any method measures it, and the scatter of the observables.</summary>
internal sealed class PhaseMeter : Instrument
{
    // n samples of pure noise give |⟨exp iθ⟩|² a spread of 1/n. A phase stands out at so many times that, or at one half.
    // It needs twice the margin to overrule the angle's own variance.
    private const double NoiseMargin = 6;

    private static readonly Reading Cosine = new("cosine"), Sine = new("sine"), Angle = new("angle");

    public static Reading PhaseError { get; } = new("phase_error");

    public override bool Measures => true;

    /// <param name="isUnwrapped">Whether the angle is known beyond its remainder modulo 2π.</param>
    public static void Note(double angle, double error, Tally tally, bool isUnwrapped = true)
    {
        tally.Add(Angle, isUnwrapped ? angle : double.NaN);
        tally.Add(Cosine, Math.Cos(angle));
        tally.Add(Sine, Math.Sin(angle));
        tally.Add(PhaseError, error);
    }

    /// <summary>σ², from the average phase exp(−σ²/2) where that stands out of the noise, and otherwise a lower bound.</summary>
    /// <param name="isEntire">Whether Im S has no branches. The angle's own variance then serves while the average is zero.</param>
    public static (double Variance, bool IsResolved) Variance(Tally tally, bool isEntire)
    {
        // A rejected trajectory repeats the angle, so only accepted ones count as samples.
        double count = Math.Min(tally[MotionReadings.SquareDistance].Count, tally[Cosine].Count);
        if (count < 3)
        {
            return (1, false);
        }

        // The unbiased estimate of |⟨exp iθ⟩|². With few samples a wide angle can seem to stand out, and its own variance knows better.
        bool isUnwrapped = isEntire && tally[Angle].Count > 0;
        double square = (count * (Math.Pow(tally[Cosine].Mean, 2) + Math.Pow(tally[Sine].Mean, 2)) - 1) / (count - 1);
        double noise = (isUnwrapped ? 2 : 1) * NoiseMargin / count, floor = Math.Min(0.5, noise);
        bool standsOut = square > (isUnwrapped && tally[Angle].Variance > Math.Tau * Math.Tau ? noise : floor);
        double variance = standsOut || !isUnwrapped ? -Math.Log(Math.Max(square, floor)) : tally[Angle].Variance;

        // The probes' noise is itself an estimate, so a quarter of σ² is always taken for real. The least value keeps ln σ² finite.
        return (Math.Max(variance - Math.Pow(tally[PhaseError].Rms, 2), variance / 4 + 1e-6), standsOut || isUnwrapped);
    }

    public override void Read(Sighting sighting, Tally tally)
    {
        Measurement measured = sighting.Measured;
        double angle = double.IsNaN(measured.Angle) ? measured.Weight.Phase : measured.Angle;
        Note(angle, measured.PhaseError, tally, isUnwrapped: !double.IsNaN(measured.Angle));
        ScatterReadings.Note(measured.Observables, Complex.FromPolarCoordinates(1, angle), tally);
    }
}
