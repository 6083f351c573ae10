using LatticeWV.Flows;

namespace LatticeWV.Tuning.Instruments;

/// <summary>The angle θ = arg det E − Im S of the weight.</summary>
internal sealed class PhaseMeter : Instrument
{
    // Fewer samples, or a smaller share of accepted trajectories, tell nothing.
    private const double FewestSamples = 3, LeastAcceptance = 0.25;

    // n samples of pure noise give |⟨exp iθ⟩|² a spread of 1/n. A phase stands out at so many times that, or at one half.
    // It needs twice the margin to overrule the angle's own variance.
    private const double NoiseMargin = 6, HighestFloor = 0.5;

    // The probes' noise is itself an estimate, so at least this share of σ² is taken for real. The floor keeps ln σ² finite.
    private const double LeastShareLeft = 0.25, LeastVariance = 1e-6;

    private static readonly Reading Cosine = new("cosine"), Sine = new("sine");

    public static Reading Angle { get; } = new("angle");

    public static Reading PhaseError { get; } = new("phase_error");

    public static void Note(double angle, double error, Tally tally)
    {
        tally.Add(Angle, angle);
        tally.Add(Cosine, Math.Cos(angle));
        tally.Add(Sine, Math.Sin(angle));
        tally.Add(PhaseError, error);
    }

    /// <summary>σ², from the average phase exp(−σ²/2) where that stands out of the noise.</summary>
    /// <param name="isUnwrapped">Whether Im S has no branches. The angle's own variance then serves while the average is zero.</param>
    public static (double Variance, bool IsResolved) Variance(Tally tally, bool isUnwrapped)
    {
        // A rejected trajectory repeats the angle, so only accepted ones count as samples.
        double count = tally[MotionReadings.SquareDistance].Count;
        if (count < FewestSamples || tally[Angle].Count < FewestSamples || count < LeastAcceptance * tally[Angle].Count)
        {
            return (1, false);
        }

        // The unbiased estimate of |⟨exp iθ⟩|².
        double square = (count * (Math.Pow(tally[Cosine].Mean, 2) + Math.Pow(tally[Sine].Mean, 2)) - 1) / (count - 1);
        double floor = Math.Min(HighestFloor, (isUnwrapped ? 2 : 1) * NoiseMargin / count);
        bool standsOut = square > floor;
        double variance = standsOut || !isUnwrapped ? -Math.Log(Math.Max(square, floor)) : tally[Angle].Variance;
        double probeNoise = Math.Pow(tally[PhaseError].Rms, 2);
        return (Math.Max(variance - probeNoise, LeastShareLeft * variance + LeastVariance), standsOut || isUnwrapped);
    }

    /// <summary>The independent samples of a sign-free problem that the readings are worth. Pure noise gives about 1.</summary>
    public static double Signal(Tally tally) =>
        tally[MotionReadings.SquareDistance].Count * (Math.Pow(tally[Cosine].MeanOr(0), 2) + Math.Pow(tally[Sine].MeanOr(0), 2));

    public override void Read(Sighting sighting, Tally tally)
    {
        if (sighting.Traced is { } frame)
        {
            Phase phase = sighting.Dynamics.JacobianPhase(sighting.Sampler.MeasurementRandom(sighting.Chain));
            double angle = phase.Angle - frame.Action.Value(frame.Here.Z).Imaginary;
            Note(angle, phase.Error, tally);
            ScatterReadings.Note(sighting.Sampler, frame.Here.Z, Complex.FromPolarCoordinates(1, angle), tally);
        }
    }
}
