using LatticeWV.Sampling;
using static LatticeWV.Analysis.Diagnostics.Significance;

namespace LatticeWV.Analysis.Diagnostics;

/// <summary>Do the estimates exist, and do they obey what is known about them?</summary>
internal static class EstimateChecks
{
    public static Warning? NoEstimates(Summary summary)
    {
        Ensemble ensemble = summary.History.Ensemble;
        if (ensemble.Count >= GammaMethod.FewestEntries)
        {
            return null;
        }

        bool cut = ensemble.FlowTimes.Count > ensemble.Count;
        return new Warning(
            Problem.NoEstimates,
            summary.Trajectories == 0
                ? "The run has no trajectories after warm-up yet."
                : $"The run is too short: it has {ensemble.Count} of the {GammaMethod.FewestEntries} measurements that an error needs{(cut ? $" in the window {ensemble.Window}" : "")}.",
            "Nothing can be estimated.",
            $"Let it go on, or run it again with more run.trajectories or run.wall_time{(cut ? ", or widen the window" : "")}.");
    }

    public static Warning? PhaseZero(Summary summary) => IsResolved(summary.AveragePhase) || !summary.History.Ensemble.Measurements.All(one => Complex.IsFinite(one.Weight))
        ? null
        : new Warning(
            Problem.PhaseZero,
            $"The average phase, {summary.AveragePhase.Modulus} in modulus, is compatible with zero.",
            "The estimates are noise divided by noise: they and their errors mean nothing.",
            summary.History.Settings.Method switch
            {
                Method.Reweighting => "Leave sampler.method out, so that the surface is flowed, or run far longer.",
                Method.WvHmc => "Raise sampler.flow_time, move the window to larger t, or run longer.",
                _ => "Raise sampler.flow_time, or run longer.",
            });

    public static Warning? NotFinite(Summary summary)
    {
        int count = summary.History.Ensemble.Measurements.Count(one => !Complex.IsFinite(one.Weight) || !Array.TrueForAll(one.Observables, Complex.IsFinite));
        return count == 0 ? null : new Warning(
            Problem.NotFinite,
            $"The weight or an observable is infinite or not a number in {count} of the measurements.",
            "The estimates that use them are missing.",
            "Run `latticewv check` on the input, and look for an overflow or a division by zero in the model.");
    }

    public static IEnumerable<Warning?> OfRatios(Summary summary) => [Cauchy(summary), ImaginaryPart(summary), WindowDependence(summary), RungDependence(summary), ErrorsDisagree(summary)];

    // The integral over Σ_t does not depend on t, so the F-weighted histogram of t follows exp(−W(t)).
    private static Warning? Cauchy(Summary summary)
    {
        if (summary.Worldvolume is not { Slices: { Count: > 1 } slices } || !IsResolved(summary.History.Ensemble.Within(Window.Everything).AveragePhase().Estimate()))
        {
            return null;
        }

        return Worst([.. slices.Select(slice => (slice, slice.Share with { Value = slice.Share.Value - slice.ExpectedShare }))]) is not var (worst, difference) ? null : new Warning(
            Problem.Cauchy,
            $"The Cauchy test fails: t in {worst.Range} carries {worst.Share} of the weight, where exp(-W) gives {worst.ExpectedShare:g3} ({InErrors(difference)} away).",
            "The chain is not sampling the worldvolume as it should, so the estimates may be biased.",
            "Keep sampler.reverse_check on, lower sampler.flow_tolerance and sampler.phase_tolerance, and lengthen run.warmup.");
    }

    private static Warning? ImaginaryPart(Summary summary) =>
        Worst([.. summary.Observables.Where(one => one.Observable.IsReal).Select(one => (one, AboveRounding(one.Im, one.Re.Value)))]) is not var (worst, part) ? null : new Warning(
            Problem.ImaginaryPart,
            $"{worst.Name} should be real, but has the imaginary part {worst.Im} ({InErrors(part)} from zero).",
            "Part of the surface is missed or the phase is wrong, so the real parts may be biased too.",
            "Run longer, with wv-hmc or tlt if the method is gt-hmc, and run `latticewv check` on the input.");

    private static Warning? WindowDependence(Summary summary)
    {
        Ensemble ensemble = summary.History.Ensemble;
        if (summary.Worldvolume is null)
        {
            return null;
        }

        double middle = Series.Of(ensemble.FlowTimes.Chains.Select(times => times.Where(ensemble.Window.Contains)), t => t).Quantiles(0.5)[0];
        Ensemble lower = ensemble.Within(ensemble.Window with { To = middle }), upper = ensemble.Within(ensemble.Window with { From = middle });
        return WorstChange(summary, lower, upper) is not var (name, difference) ? null : new Warning(
            Problem.WindowDependence,
            $"{name} changes by {difference} from t in {lower.Window} to t in {upper.Window} ({InErrors(difference)}).",
            "No estimate may depend on the flow time, so at least one part of the window is sampled wrongly.",
            "Look at the estimates against t in `latticewv report`, then run longer or with a lower sampler.flow_time.");
    }

    // Round trips are no proof: a piece of the top surface in which HMC cannot move is hardly ever entered.
    private static Warning? RungDependence(Summary summary)
    {
        if (summary.Tempering is null)
        {
            return null;
        }

        Ensemble top = summary.History.Ensemble.Within(Window.Everything);
        return top.OnLowerRungs() is not { } lower || WorstChange(summary, lower, top) is not var (name, difference) ? null : new Warning(
            Problem.RungDependence,
            $"{name} changes by {difference} from the lower half of the ladder to its top ({InErrors(difference)}).",
            "No estimate may depend on the flow time, so the top replica probably misses a piece of its surface, and the estimates are wrong.",
            "Lower the top of sampler.flow_time, or leave it out.");
    }

    // Both ensembles come from the same chains, so the error is that of their difference as one quantity.
    private static (string Name, Estimate Difference)? WorstChange(Summary summary, Ensemble lower, Ensemble upper)
    {
        return IsResolved(lower.AveragePhase().Estimate()) && IsResolved(upper.AveragePhase().Estimate())
            ? Worst([.. summary.History.Scalars.Select(scalar => (scalar.Name, Difference(scalar.Index)))])
            : null;

        Estimate Difference(int observable)
        {
            Ratio below = lower.Expectation(observable), above = upper.Expectation(observable);
            Series deviations = Series.Of(above.Deviations().Re.Chains.Zip(below.Deviations().Re.Chains, Enumerable.Zip), pair => pair.First - pair.Second);
            return AboveRounding(GammaMethod.FromDeviations((above.Value - below.Value).Real, deviations), above.Value.Real);
        }
    }

    private static Warning? ErrorsDisagree(Summary summary) => summary.Scalars.FirstOrDefault(one =>
    {
        double ratio = one.Jackknife.Re.Error / AboveRounding(one.Re, one.Re.Value).Error;
        return ratio > 1.5 && IsExcess(ratio * ratio, one.Jackknife.Re.Freedom, one.Re.Freedom, summary.History.Scalars.Count);
    }) is not { } worst ? null : new Warning(
        Problem.ErrorsDisagree,
        $"The jackknife gives {worst.Name} an error of {worst.Jackknife.Re.Error:g2}, and the Gamma method only {worst.Re.Error:g2}.",
        "A slow mode or a few heavy rows rule the estimate, and the quoted error is too small.",
        "Run longer, and until then quote the jackknife's error.");

    private static Estimate AboveRounding(Estimate estimate, double scale) => estimate with { Error = Math.Max(estimate.Error, Ratio.Rounding * Math.Abs(scale)) };
}
