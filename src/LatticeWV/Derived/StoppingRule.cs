using LatticeWV.Analysis;
using LatticeWV.Analysis.Diagnostics;

namespace LatticeWV.Derived;

/// <summary>What a look at a run's rows has decided.</summary>
/// <param name="Goal">The rows that each chain should have at the next look. If it has them already, the run stops.</param>
/// <param name="Forecast">The rows that each chain will probably need.</param>
/// <param name="Reason">In words, for the progress.</param>
internal sealed record Outlook(long Goal, double Forecast, string Reason)
{
    /// <summary>Whether it waits for a warning to go, so that the forecast is only the least that it takes.</summary>
    public bool IsOpen { get; init; }
}

/// <summary>
/// Ends a run when its errors are small enough. A run that stopped as soon as its error looked small would pick the moments when that
/// is underestimated. So the rule looks seldom, trusts only an error that is itself well known, and allows for that error's own error.
/// It depends on the rows alone, so a resumed run stops where an unbroken one does.
/// </summary>
internal sealed class StoppingRule(IReadOnlyList<ErrorTarget> targets)
{
    /// <summary>The measurements of each chain at the first look.</summary>
    public const int FirstLook = 200;

    // An error is known to 1/√(2 freedom), and so to 10% with this many degrees of freedom.
    private const double LeastFreedom = 50;

    // From one look to the next. A forecast from a short run is rough, so it is not followed far.
    private const double LeastGrowth = 1.25, MostGrowth = 4;

    // A warning keeps a run going up to this many times the length that its errors need. More rows are unlikely to cure it after that.
    private const double Patience = 4;

    /// <summary>Against these, length is the cure.</summary>
    private static readonly Problem[] OfShortRuns = [Problem.NoEstimates, Problem.PhaseZero, Problem.FewSamples, Problem.TooShort];

    /// <summary>These come from a setting, or go only with another invocation.</summary>
    private static readonly Problem[] OfAnyLength =
    [
        Problem.NotFinite, Problem.Runaway, Problem.FailedSolve, Problem.NoStarts, Problem.Unchecked, Problem.UncheckedSteps,
        Problem.StepBias, Problem.BranchCut, Problem.Stabilisation,
    ];

    /// <param name="rows">Of each chain.</param>
    public Outlook Look(Summary summary, DerivedResults derived, long rows)
    {
        Warning[] warnings = [.. summary.Warnings.Concat(derived.Warnings).Where(warning => !OfAnyLength.Contains(warning.Problem))];
        (ErrorTarget target, ObservableEstimate estimate, double needed) = targets
            .Select(target => (target, estimate: EstimateOf(target, derived)))
            .Select(one => (one.target, one.estimate, Needed: one.target.Growth(one.estimate)))
            .MaxBy(one => double.IsNaN(one.Needed) ? double.PositiveInfinity : one.Needed);

        // A target that is met identically, as a density's is at μ = 0, tells nothing of the chain. Then the other observables must.
        double doubt = Doubt(targets.Select(one => EstimateOf(one, derived))) ?? Doubt(summary.Scalars) ?? 0;
        string state = $"{estimate.Name} is {estimate.Re}, and its target error {target}";
        Outlook Longer(double factor, string reason) =>
            new((long)Math.Ceiling(rows * Math.Clamp(factor, LeastGrowth, MostGrowth)), rows * factor, reason);
        Outlook Against(Warning warning, double factor) => Longer(factor, warning.Finding.TrimEnd('.')) with { IsOpen = true };

        double patience = Patience * Math.Max(needed, doubt);
        return warnings.FirstOrDefault(warning => OfShortRuns.Contains(warning.Problem)) is { } grave
                ? Against(grave, double.IsFinite(needed) ? Math.Max(2, needed) : 2)
            : double.IsNaN(needed) ? new Outlook(rows, rows, $"{estimate.Name} has no error")
            : needed > 1 ? Longer(Math.Max(needed, doubt), state)
            : doubt > 1 ? Longer(doubt, $"{state}, but the error itself is not yet well known")
            : warnings is [] ? new Outlook(rows, rows, state)
            : patience > 1 ? Against(warnings[0], Math.Min(2, patience))
            : new Outlook(rows, rows, $"{state}. More trajectories are unlikely to cure the warnings");
    }

    /// <summary>For a run that has ended with an error above its target.</summary>
    public Warning? Missed(DerivedResults derived) =>
        targets.FirstOrDefault(target => !target.IsMetBy(EstimateOf(target, derived))) is { } missed
            ? new Warning(
                Problem.TargetMissed,
                $"{EstimateOf(missed, derived).Name} is {EstimateOf(missed, derived).Re}, which misses its target error {missed}.",
                "The estimate is less precise than was asked.",
                EstimateOf(missed, derived).Re is var part && part.Systematic > part.Error / Math.Sqrt(2)
                    ? "Most of that error is from the step. Start a new run with a smaller sampler.step_size."
                    : "Allow more run.trajectories or run.wall_time. Give an absolute target for a value that is close to 0.")
            : null;

    private static ObservableEstimate EstimateOf(ErrorTarget target, DerivedResults derived) =>
        target.Name is { } name ? derived[name] : derived.All.First();

    // The factor by which the run must grow for these errors to be well known. Null if none has an error.
    private static double? Doubt(IEnumerable<ObservableEstimate> estimates) =>
        estimates.SelectMany(ErrorTarget.UncertainParts).Max(part => (double?)LeastFreedom / part.Freedom);
}
