using LatticeWV.Sampling;

namespace LatticeWV.Analysis.Diagnostics;

/// <summary>Have the flow and the probed phase stayed as accurate as warm-up made them?</summary>
internal static class AccuracyChecks
{
    private const double LargestAngle = 0.75 * Math.PI;

    // A flow that ends just short of a zero may run into it with finer steps. Few do.
    private const double MostUnverified = 0.02;

    public static IEnumerable<Warning?> All(Summary summary)
    {
        yield return BranchCut(summary.Accuracy);
        foreach (Warning? warning in summary.Review.OfAccuracy(summary))
        {
            yield return warning;
        }

        yield return Stabilisation(Array.ConvertAll(summary.History.Ensemble.Measurements, one => one.Extras[StabilisationWatch.Column]));
    }

    // A rare row lies close to a singular join of two pieces, and does no harm.
    private static Warning? Stabilisation(double[] errors)
    {
        const double Tolerance = 1e-8, RareShare = 0.01;
        double share = (double)errors.Count(error => error > Tolerance) / errors.Length;
        return !(share > RareShare) ? null : new Warning(
            Problem.Stabilisation,
            $"In {100 * share:F0}% of the measurements the fermions' stabilisation error is above {Tolerance:g}, up to {errors.Max():g2}.",
            "Rounding has spoilt the Green's functions, so the weights and the observables may be wrong.",
            "Start a new run with more time slices.");
    }

    public static IEnumerable<Warning?> AgainstTolerances(Summary summary)
    {
        (Accuracy accuracy, SamplerWishes used) = (summary.Accuracy, summary.History.Settings);
        yield return PhaseError(accuracy.PhaseError, used.PhaseTolerance);
        yield return FlowError(accuracy.FlowError, used.FlowTolerance) ?? Unverified(accuracy.Unverified);
    }

    private static Warning? BranchCut(Accuracy accuracy) => !(accuracy.SpectralAngle > LargestAngle) ? null : new Warning(
        Problem.BranchCut,
        $"An eigenvalue of the Jacobian lies at an angle of {accuracy.SpectralAngle:F2} rad, near the logarithm's branch cut at pi.",
        "There log E is not short-ranged, so the probed phase may be wrong by more than its error says.",
        "Start a new run with a smaller sampler.flow_time, or with sampler.phase = \"dense\".");

    private static Warning? PhaseError(Estimate error, double tolerance) => !Exceeds(error, tolerance) ? null : new Warning(
        Problem.PhaseError,
        $"The probed phase has an rms error of {error.Value:g2} rad, above sampler.phase_tolerance = {tolerance:g}.",
        $"Noise in the phase biases the weights, by about {error.Value * error.Value / 2:g1} of their size.",
        "Start a new run with a larger sampler.probe_distance, or with sampler.phase = \"dense\".");

    private static Warning? FlowError(Estimate error, double tolerance) => !Exceeds(error, tolerance) ? null : new Warning(
        Problem.FlowError,
        $"The flow has a mean relative error of {error.Value:g2}, above sampler.flow_tolerance = {tolerance:g}.",
        "The sampler takes the flow to be exact, so the estimates may be biased.",
        "Start a new run with more sampler.flow_steps than the folder's input.toml has.");

    private static Warning? Unverified(double share) => !(share > MostUnverified) ? null : new Warning(
        Problem.FlowError,
        $"In {100 * share:F1}% of the measurements a finer flow failed, so that the error of the flow is unknown there.",
        "The chain visits points that the exact flow may not reach, so the estimates may be biased.",
        "Start a new run with a smaller sampler.flow_time, or a smaller sampler.flow_tolerance.");

    // Warm-up aims just below the tolerance, so a slight excess must be significant.
    private static bool Exceeds(Estimate size, double tolerance) => size.Value > 2 * tolerance || size.Value - 3 * size.Error > tolerance;
}
