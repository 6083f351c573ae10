using System.Globalization;
using MathNet.Numerics;

namespace LatticeWV.Sampling.Tuning;

/// <summary>The rules for step sizes and counts, of the molecular dynamics and of the flow.</summary>
internal static class StepTuning
{
    public const double TargetAcceptance = 0.8;

    /// <summary>The share of fixed-t trajectories that may be lost to a failed step.</summary>
    public const double AbandonedTrajectories = 0.1;

    /// <summary>The share of worldvolume steps that may fail.</summary>
    public const double FailedSteps = 0.03;

    /// <summary>The factor on a step size that brings the acceptance to its target, unless failures call for less.</summary>
    public static double Factor(Moments acceptance, Moments failure, double failureAllowed)
    {
        if (failure.Count == 0)
        {
            return 1;
        }

        // The acceptance is erfc(c Δs²), and failures rise about as Δs⁴. One imagined trajectory on target damps the noise.
        double seen = Math.Clamp((acceptance.Sum + TargetAcceptance) / (acceptance.Count + 1), 1e-3, 1 - 1e-6);
        double forAcceptance = Math.Sqrt(SpecialFunctions.ErfcInv(TargetAcceptance) / SpecialFunctions.ErfcInv(seen));
        double failed = (failure.Sum + failureAllowed) / (failure.Count + 1);
        double forFailures = Math.Pow(failureAllowed / failed, 0.25) * (failure.Mean > 0.9 ? 0.6 : 1);
        return Math.Clamp(acceptance.Count == 0 ? forFailures : Math.Min(forAcceptance, forFailures), 0.3, 2);
    }

    public static int Steps(double length, double size, int fewest = 3, int most = 200) => (int)Math.Clamp(Math.Round(length / size), fewest, most);

    /// <summary>The flow steps that meet the tolerance on most configurations, not rounded yet. NaN if none was seen.</summary>
    public static double FlowSteps(Tally tally) => Math.Exp(tally[Seen.LogFlowSteps].Mean + Math.Sqrt(tally[Seen.LogFlowSteps].Variance) / 2);

    /// <summary>Three significant digits, which are easy to read and the same on any layout.</summary>
    public static double Tidy(double value) => double.Parse(value.ToString("G3", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
}
