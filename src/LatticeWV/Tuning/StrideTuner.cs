using MathNet.Numerics;

namespace LatticeWV.Tuning;

/// <summary>Tunes a step size for an acceptance near 0.8 with few failed steps, and finds the steps for a trajectory's length.</summary>
/// <param name="givenSize">Obeyed if not null, as are the steps.</param>
internal sealed class StrideTuner(double size, double? givenSize = null, int? givenSteps = null)
{
    private const double TargetAcceptance = 0.8, FailuresAllowed = 0.02;
    private const int FewestSteps = 3, MostSteps = 200;

    // A failed step loses a fixed-t trajectory, so a trajectory is kept to this many failures on average.
    private const double FailuresPerTrajectory = 0.25;

    // The laws below hold only near the target, so one correction stays within these factors.
    private const double LeastFactor = 0.3, GreatestFactor = 2;

    // These keep the inverse of erfc finite.
    private const double LeastAcceptance = 1e-3, GreatestAcceptance = 1 - 1e-6;

    // So many imagined steps that fail at the allowed rate damp the noise.
    private const int ImaginedSteps = 5;

    // So many corrections are taken in full. Later ones shrink as 1/n, so that the noise averages out.
    private const double FullCorrections = 2;

    private int _lessons;
    private double _failureRate;

    // The steps so far, and how many would have failed at a size of 1. A lesson counts by its number, so a bad start is forgotten.
    private double _steps, _failuresAtUnitSize;

    public double Size => givenSize ?? Round.Tidy(size);

    /// <summary>The factor on a step size that brings the acceptance to its target, unless failures call for less.</summary>
    public static double Factor(Moments acceptance, Moments failure)
    {
        if (failure.Count == 0)
        {
            return 1;
        }

        // The acceptance is erfc(c Δs²) (Gupta et al., 1990). One imagined trajectory on target damps the noise.
        double seen = Math.Clamp((acceptance.Sum + TargetAcceptance) / (acceptance.Count + 1), LeastAcceptance, GreatestAcceptance);
        double forAcceptance = Math.Sqrt(SpecialFunctions.ErfcInv(TargetAcceptance) / SpecialFunctions.ErfcInv(seen));
        return Math.Clamp(Math.Min(forAcceptance, ForFailures(failure)), LeastFactor, GreatestFactor);
    }

    public static double Factor(Tally tally) => Factor(tally[MotionReadings.Acceptance], tally[MotionReadings.Failure]);

    /// <summary>Where a trajectory survives a failed step.</summary>
    public int Steps(double length) => givenSteps ?? (int)Math.Clamp(Math.Round(length / Size), FewestSteps, MostSteps);

    public int FixedTimeSteps(double length) =>
        Steps(Math.Min(length, Size * FailuresPerTrajectory / Math.Min(_failureRate, FailuresAllowed)));

    /// <summary>Corrects the size.</summary>
    public void Learn(Moments acceptance, Moments failure) => Correct(Factor(acceptance, failure), failure);

    /// <summary>The same from failures alone, up to a size that is known to have a good acceptance.</summary>
    public void Learn(Moments failure, double largest) => Correct(Math.Min(ForFailures(failure), largest / size), failure);

    // Failures rise about as Δs³.
    private static double ForFailures(Moments failure) =>
        Math.Cbrt(FailuresAllowed * (failure.Count + ImaginedSteps) / (failure.Sum + ImaginedSteps * FailuresAllowed));

    private void Correct(double factor, Moments failure)
    {
        double gain = Math.Min(1, FullCorrections / ++_lessons);
        _steps += _lessons * failure.Count;
        _failuresAtUnitSize += _lessons * failure.Sum / Math.Pow(Size, 3);

        // Failures come in bursts, while a chain is in a bad region. The corrections alone would follow the many rounds that have none.
        double limit = _failuresAtUnitSize > 0 ? Math.Cbrt(FailuresAllowed * _steps / _failuresAtUnitSize) : double.PositiveInfinity;
        size = Math.Min(size * Math.Pow(factor, gain), Math.Max(limit, LeastFactor * size));
        _failureRate = double.Lerp(_failureRate, failure.MeanOr(_failureRate), gain);
    }
}
