using LatticeWV.Sampling;
using static LatticeWV.Analysis.Diagnostics.Significance;

namespace LatticeWV.Analysis.Diagnostics;

/// <summary>Do the estimates exist, and do they obey what is known about them?</summary>
internal static class EstimateChecks
{
    // The two errors differ by less than this for reasons that do no harm.
    private const double LargestErrorRatio = 1.5;

    // With fewer, an error is itself off by a factor of two in one run of ten, once τ_int must be estimated too.
    private const double FewestSamples = 25;

    public static Warning? NoEstimates(Summary summary)
    {
        Ensemble ensemble = summary.History.Ensemble;
        if (ensemble.Count >= GammaMethod.FewestEntries)
        {
            return null;
        }

        bool isCut = ensemble.FlowTimes.Count > ensemble.Count;
        string where = isCut ? $" in the window {ensemble.Window}" : "";
        return new Warning(
            Problem.NoEstimates,
            summary.Trajectories == 0
                ? summary.History.Settings.Report?.Forecast ?? "The run has no trajectories after warm-up yet."
                : $"The run is too short: it has {ensemble.Count} of the {GammaMethod.FewestEntries} measurements "
                    + $"that an error needs{where}.",
            "Nothing can be estimated.",
            $"Let it go on, or run it again with more run.trajectories or run.wall_time{(isCut ? ", or widen the window" : "")}.");
    }

    public static Warning? PhaseZero(Summary summary)
    {
        bool AreWeightsFinite() => summary.History.Ensemble.Measurements.All(one => Complex.IsFinite(one.Weight));
        return IsResolved(summary.AveragePhase) || !AreWeightsFinite() ? null : new Warning(
            Problem.PhaseZero,
            $"The average phase, {summary.AveragePhase.Modulus} in modulus, is compatible with zero.",
            "The estimates are noise divided by noise: they and their errors mean nothing.",
            Remedies.ForNoSignal(summary));
    }

    public static Warning? FewSamples(Summary summary) => !(summary.EffectiveSamples < FewestSamples) ? null : new Warning(
        Problem.FewSamples,
        $"The run is worth {summary.EffectiveSamples:F0} independent samples without a phase, and an error needs {FewestSamples}.",
        "The estimates and their errors mean nothing yet.",
        Remedies.Extend(summary, factor: 4 * FewestSamples / summary.EffectiveSamples));

    public static Warning? NotFinite(Summary summary)
    {
        // Any such row spoils a sum, so a long run need not be searched.
        if (summary.Observables.Count > 0 && summary.Observables.All(one => double.IsFinite(one.Re.Value) && one.Plain is null))
        {
            return null;
        }

        static bool IsFinite(Measurement one) => Complex.IsFinite(one.Weight) && Array.TrueForAll(one.Observables, Complex.IsFinite);
        int count = summary.History.Ensemble.Measurements.Count(one => !IsFinite(one));
        return count == 0 ? null : new Warning(
            Problem.NotFinite,
            $"The weight or an observable is infinite or not a number in {count} of the measurements.",
            "The estimates that use them are missing.",
            "Run `latticewv check` on the input, and look for an overflow or a division by zero in the model.");
    }

    public static IEnumerable<Warning?> OfRatios(Summary summary) =>
    [
        FewSamples(summary), IdentityChecks.Violation(summary), ImaginaryPart(summary), HeavyTail(summary), ErrorsDisagree(summary),
        .. summary.Review.OfRatios(summary),
    ];

    /// <summary>The observable that differs most between two views of the same chains, if any does significantly.</summary>
    public static (string Name, Estimate Difference)? WorstChange(Summary summary, Ensemble lower, Ensemble upper)
    {
        return IsResolved(lower.AveragePhase().Estimate()) && IsResolved(upper.AveragePhase().Estimate())
            ? Worst([.. summary.History.Scalars.Select(scalar => (scalar.Name, Difference(scalar.Index)))])
            : null;

        // The views are correlated, so the error is that of their difference as one quantity.
        Estimate Difference(int observable)
        {
            Ratio below = lower.Expectation(observable), above = upper.Expectation(observable);
            var pairs = above.Deviations().Re.Chains.Zip(below.Deviations().Re.Chains, Enumerable.Zip);
            Series deviations = Series.Of(pairs, pair => pair.First - pair.Second);
            return AboveRounding(GammaMethod.FromDeviations((above.Value - below.Value).Real, deviations), above.Value.Real);
        }
    }

    private static Warning? ImaginaryPart(Summary summary)
    {
        var parts = summary.Observables.Where(one => one.Observable.IsReal).Select(one => (one, AboveRounding(one.Im, one.Re.Value)));
        return Worst([.. parts]) is not var (worst, part) ? null : new Warning(
            Problem.ImaginaryPart,
            $"{worst.Name} should be real, but has the imaginary part {worst.Im} ({InErrors(part)} from zero).",
            "Part of the surface is missed or the phase is wrong, so the real parts may be biased too.",
            "Run longer, with wv-hmc or tlt if the method is gt-hmc, and run `latticewv check` on the input.");
    }

    private static Warning? HeavyTail(Summary summary)
    {
        (string Name, Tail Tail)[] heavy = [.. summary.Tails.Where(one => one.Tail.IsHeavy).OrderBy(one => one.Tail.Index.Value)];
        bool mayCancelPoles = summary.History is { IsEntire: false, Settings.PoleScale: null or 0 };
        return heavy is not [var (name, tail), ..] ? null : new Warning(
            Problem.HeavyTail,
            $"The variance of {name} does not exist: its tail index is {tail.Index}, below 2, "
                + $"and {Tail.Leaders} configurations hold {100 * tail.LeadingShare:F0}% of it.",
            "The error bar means little, and a run of any length misses rare terms that can be worth as much.",
            mayCancelPoles
                ? "Start a new run with sampler.pole_scale = 1, which cancels poles at zeros of exp(-S), or with a smaller flow time."
                : "Start a new run with a smaller sampler.flow_time, or measure an observable that has no pole and the same mean.");
    }

    private static Warning? ErrorsDisagree(Summary summary)
    {
        bool Disagree(ObservableEstimate one)
        {
            double ratio = one.Jackknife.Re.Error / AboveRounding(one.Re, one.Re.Value).Error;
            return ratio > LargestErrorRatio
                && IsExcess(ratio * ratio, one.Jackknife.Re.Freedom, one.Re.Freedom, summary.History.Scalars.Count);
        }

        return summary.Scalars.FirstOrDefault(Disagree) is not { } worst ? null : new Warning(
            Problem.ErrorsDisagree,
            $"The jackknife gives {worst.Name} an error of {worst.Jackknife.Re.Error:g2}, and the Gamma method only {worst.Re.Error:g2}.",
            "A slow mode or a few heavy rows rule the estimate, and the quoted error is too small.",
            "Run longer, and until then quote the jackknife's error.");
    }

    private static Estimate AboveRounding(Estimate estimate, double scale) =>
        estimate with { Error = Math.Max(estimate.Error, Ratio.Rounding * Math.Abs(scale)) };
}
