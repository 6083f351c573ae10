using LatticeWV.Sampling;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Methods.Reweighting;

/// <summary>What reweighting would cost, from a phase that stands well clear of its noise.</summary>
/// <param name="Survey">Its cost counts the whole row, of which the sweeps may be the lesser part.</param>
/// <param name="RowsNeeded">In all chains, for an average phase that is known to about 4%.</param>
internal sealed record RealSurfaceTrial(Survey Survey, long RowsNeeded)
{
    // Pure noise passes this once in some thousand trials.
    private const double LeastSignal = 16;

    // The penalty is 1/⟨exp iθ⟩². A mild one is always resolved.
    private const double RowsPerPenalty = 400, LeastPenaltyTried = 8;

    // Each round is so much longer than the one before.
    private const int FirstLength = 100, Growth = 3, MostTrajectories = 100_000;

    // Of warm-up's time, for each round. A wrong choice costs more.
    private const double Share = 0.1;

    /// <summary>Samples the real surface until its phase is resolved. Null if it is too small to be worth having.</summary>
    /// <param name="mostSweeps">What an independent sample without a sign problem may cost.</param>
    /// <param name="mostRows">That the run will make.</param>
    public static RealSurfaceTrial? Run(TuningContext context, Scales scales, double mostSweeps, double mostRows)
    {
        var settings = new RealSurfaceSettings(scales.Stride) { Heat = scales.Heat };
        var round = new Round("trying the real surface", settings, [new PhaseMeter()], Share: 0) { IsThermalisation = true };
        return Run(context, scales, round, scales.Heat > 1 ? new Tally() : scales.Readings, mostSweeps, mostRows);
    }

    /// <summary>The same for any weight on that surface.</summary>
    /// <param name="kind">A round with the settings, and an instrument that notes the phase.</param>
    /// <param name="seen">What such rounds have seen already.</param>
    public static RealSurfaceTrial? Run(TuningContext context, Scales scales, Round kind, Tally seen, double mostSweeps, double mostRows)
    {
        double RowSweeps() => seen[MotionReadings.Sweeps].MeanOr(scales.Stride.Steps) + WorkEstimate.SweepsBesideTrajectory(context.Model);
        for (int length = FirstLength; PhaseMeter.Signal(seen) < LeastSignal; length *= Growth)
        {
            double largestPenalty = Math.Max(LeastPenaltyTried, Math.Min(mostSweeps / RowSweeps(), mostRows / RowsPerPenalty));
            double made = seen[MotionReadings.Sweeps].Count, most = Math.Min(LeastSignal * largestPenalty, MostTrajectories);
            if (made >= most || length > Growth * most)
            {
                return null;
            }

            int trajectories = (int)Math.Ceiling(Math.Min(length, most - made));
            seen = seen.Plus(context.Rounds.Run(kind with { Share = Share, Length = trajectories }));
        }

        double variance = PhaseMeter.Variance(seen, isUnwrapped: false).Variance;
        Survey survey = scales.RealSurface with
        {
            PhaseVariance = variance,
            IsResolved = true,
            Cost = RowSweeps() / scales.Length.Value,
            Scatter = ScatterReadings.Of(seen),
        };
        return new RealSurfaceTrial(survey, (long)Round.Tidy(RowsPerPenalty * Math.Exp(variance)));
    }
}
