using LatticeWV.Sampling;
using static LatticeWV.Analysis.Diagnostics.Significance;

namespace LatticeWV.Analysis.Diagnostics;

/// <summary>Do the chains move, and by the rules of HMC?</summary>
internal static class MotionChecks
{
    // A shorter chain can fail any of these by chance, and is reported as too short.
    private const int FewestRows = 20;

    // A smaller part of a step is the solvers' tolerance, and no move.
    private const double ShortestMove = 2e-6;

    // A chain is stuck if a smaller share of its trajectories moves, or if it stalls for this many and this share of them.
    private const double LeastMoveRate = 0.05, LongestStall = 50, LongestStallShare = 0.1;

    // The solvers' tolerances leave a small bias in ΔH, which a very accurate integrator could resolve.
    private const double HarmlessImbalance = 1e-4;

    // Five times the failures that warm-up aims for; half of the trajectories; and, unchecked, too few to bias anything.
    private const double MostFailures = 0.1, MostAbandoned = 0.5, MostUncheckedFailures = 1e-3;

    public static IEnumerable<Warning?> All(Summary summary)
    {
        if (!summary.Review.HasAcceptTest)
        {
            return summary.Trajectories > 0 ? summary.Review.OfMotion(summary) : [];
        }

        if (summary.History.Chains.All(rows => rows.Count < FewestRows))
        {
            return [];
        }

        double shortestMove = ShortestMove * (summary.History.Settings.StepSize ?? 1);
        Kind[] kinds =
        [
            new(summary.Motion, "", "sampler.step_size"),
            .. summary.Embedded is { } embedded ? [new Kind(embedded, "fixed-t ", "sampler.embedded_step_size")] : (Kind[])[],
        ];
        return
        [
            summary.History.Chains.Select((rows, chain) => Stuck(rows, chain, shortestMove)).FirstOrDefault(warning => warning is not null),
            DeltaH(kinds),
            FailedSteps(kinds),
            summary.History.Settings.ReverseCheck ? null : UncheckedSteps(kinds),
            .. summary.Review.OfMotion(summary),
        ];
    }

    // Acceptance would not do: a trajectory that bounces at every step is accepted and goes nowhere.
    private static Warning? Stuck(IReadOnlyList<Row> rows, int chain, double shortestMove)
    {
        int moves = 0, stall = 0, longestStall = 0;
        foreach (Row row in rows)
        {
            bool moved = row.Update.Trajectory.Distance + (row.Update.Embedded?.Distance ?? 0) > shortestMove;
            (moves, stall) = moved ? (moves + 1, 0) : (moves, stall + 1);
            longestStall = Math.Max(longestStall, stall);
        }

        bool seldom = rows.Count >= FewestRows && moves < LeastMoveRate * rows.Count;
        return !seldom && longestStall < Math.Max(LongestStall, LongestStallShare * rows.Count) ? null : new Warning(
            Problem.Stuck,
            seldom
                ? $"Chain {chain} does not move: {moves} of its {rows.Count} trajectories went anywhere."
                : $"Chain {chain} did not move for {longestStall} trajectories in a row, of {rows.Count}.",
            "The estimates rest on a few configurations, and their errors are too small.",
            "Start a new run with a smaller sampler.step_size or sampler.flow_time than the folder's input.toml has.");
    }

    private static Warning? DeltaH(Kind[] kinds)
    {
        bool IsOff(Estimate imbalance) => Math.Abs(imbalance.Value) > HarmlessImbalance && IsNonZero(imbalance, kinds.Length);
        return kinds.FirstOrDefault(kind => IsOff(kind.Motion.Imbalance)) is not { } worst ? null : new Warning(
            Problem.DeltaH,
            $"<exp(-dH)> of the {worst.Name}trajectories is {worst.Motion.Creutz} and should be 1: "
                + $"gains and losses of energy are out of balance by {InErrors(worst.Motion.Imbalance)}.",
            "The integrator is not reversible and volume-preserving, or the chain is not in equilibrium, so the estimates may be biased.",
            "Run `latticewv check` on the input, and start a new run with sampler.reverse_check = true "
                + "and a smaller sampler.constraint_tolerance and sampler.flow_tolerance.");
    }

    private static Warning? FailedSteps(Kind[] kinds)
    {
        static bool FailsOften(Kind kind) => kind.Motion.Steps.FailedFraction > MostFailures || kind.Motion.Abandoned > MostAbandoned;
        return kinds.FirstOrDefault(FailsOften) is not { Motion.Steps: var steps } worst ? null : new Warning(
            Problem.FailedSteps,
            $"{100 * steps.FailedFraction:F1}% of the {worst.Name}steps failed "
                + $"({steps.Diverged} diverged, {steps.Unconverged} did not converge, {steps.Irreversible} were irreversible), "
                + $"and {100 * worst.Motion.Abandoned:F0}% of those trajectories were lost with a failed step.",
            "Work is wasted, and the regions where steps fail are explored slowly.",
            $"Start a new run with a smaller {worst.StepSizeKey} or sampler.flow_time than the folder's input.toml has.");
    }

    private static Warning? UncheckedSteps(Kind[] kinds) =>
        kinds.FirstOrDefault(kind => kind.Motion.Steps.FailedFraction > MostUncheckedFailures) is not { } worst ? null : new Warning(
            Problem.UncheckedSteps,
            $"{100 * worst.Motion.Steps.FailedFraction:F1}% of the {worst.Name}steps failed while the reverse check was off.",
            "About as many steps were taken that cannot be undone, which breaks detailed balance and biases the estimates.",
            "Start a new run with sampler.reverse_check = true.");

    private sealed record Kind(Motion Motion, string Name, string StepSizeKey);
}
