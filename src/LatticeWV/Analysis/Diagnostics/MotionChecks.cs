using LatticeWV.Sampling;
using static LatticeWV.Analysis.Diagnostics.Significance;

namespace LatticeWV.Analysis.Diagnostics;

/// <summary>Do the chains move, and by the rules of HMC?</summary>
internal static class MotionChecks
{
    // A shorter chain can fail any of these by chance, and is reported as too short.
    private const int FewestRows = 20;

    public static IEnumerable<Warning?> All(Summary summary)
    {
        if (summary.History.Chains.All(rows => rows.Count < FewestRows))
        {
            return [];
        }

        Kind[] kinds =
        [
            new(summary.Motion, "", "sampler.step_size"),
            .. summary.Embedded is { } embedded ? [new Kind(embedded, "fixed-t ", "sampler.embedded_step_size")] : (Kind[])[],
        ];
        return
        [
            summary.History.Chains.Select(Stuck).FirstOrDefault(warning => warning is not null),
            CutSurface(summary), DeltaH(kinds), FailedSteps(kinds), UncheckedSteps(summary, kinds), FewCrossings(summary), FewSwaps(summary), FewRoundTrips(summary),
        ];
    }

    // Acceptance would not do: a trajectory that bounces at every step is accepted and goes nowhere.
    private static Warning? Stuck(IReadOnlyList<Row> rows, int chain)
    {
        int moves = 0, stall = 0, longestStall = 0;
        foreach (Row row in rows)
        {
            bool moved = row.Update.Trajectory.Distance + (row.Update.Embedded?.Distance ?? 0) > 1e-7;
            (moves, stall) = moved ? (moves + 1, 0) : (moves, stall + 1);
            longestStall = Math.Max(longestStall, stall);
        }

        bool seldom = rows.Count >= FewestRows && moves < 0.05 * rows.Count;
        return !seldom && longestStall < Math.Max(50, 0.1 * rows.Count) ? null : new Warning(
            Problem.Stuck,
            seldom ? $"Chain {chain} does not move: {moves} of its {rows.Count} trajectories went anywhere." : $"Chain {chain} did not move for {longestStall} trajectories in a row, of {rows.Count}.",
            "The estimates rest on a few configurations, and their errors are too small.",
            "Lower sampler.step_size or sampler.flow_time, or leave them out to have them tuned.");
    }

    // A chain on one piece of the surface looks perfectly healthy. The only sign is that it runs into the piece's edges.
    private static Warning? CutSurface(Summary summary) =>
        summary is { History: { IsEntire: false, Settings: { Method: Method.GtHmc, FlowTime: [> 0] } }, Motion.Steps: var steps } && steps.Diverged > 1e-3 * steps.Tried
            ? new Warning(
                Problem.CutSurface,
                $"The flow diverged in {100.0 * steps.Diverged / steps.Tried:F1}% of the steps, so the surface probably reaches zeros of exp(-S).",
                "Such zeros cut it into pieces that gt-hmc cannot pass between, and the estimates may be wrong by many errors.",
                "Use wv-hmc or tlt, or leave sampler.method out.")
            : null;

    // The solvers' tolerances leave a small bias in ΔH, which a very accurate integrator could resolve.
    private static Warning? DeltaH(Kind[] kinds) =>
        kinds.FirstOrDefault(kind => Math.Abs(kind.Motion.Imbalance.Value) > 1e-4 && IsNonZero(kind.Motion.Imbalance, kinds.Length)) is not { } worst ? null : new Warning(
            Problem.DeltaH,
            $"<exp(-dH)> of the {worst.Name}trajectories is {worst.Motion.Creutz} and should be 1: gains and losses of energy are out of balance by {InErrors(worst.Motion.Imbalance)}.",
            "The integrator is not reversible and volume-preserving, or the chain is not in equilibrium, so the estimates may be biased.",
            "Keep sampler.reverse_check on, lower sampler.constraint_tolerance and sampler.flow_tolerance, and run `latticewv check` on the input.");

    private static Warning? FailedSteps(Kind[] kinds) =>
        kinds.FirstOrDefault(kind => kind.Motion.Steps.FailedFraction > 0.1 || kind.Motion.Abandoned > 0.5) is not { Motion.Steps: var steps } worst ? null : new Warning(
            Problem.FailedSteps,
            $"{100 * steps.FailedFraction:F1}% of the {worst.Name}steps failed ({steps.Diverged} diverged, {steps.Unconverged} did not converge, {steps.Irreversible} were irreversible), "
                + $"and {100 * worst.Motion.Abandoned:F0}% of those trajectories were lost with a failed step.",
            "Work is wasted, and the regions where steps fail are explored slowly.",
            $"Lower {worst.StepSizeKey} or sampler.flow_time.");

    private static Warning? UncheckedSteps(Summary summary, Kind[] kinds) =>
        summary.History.Settings.ReverseCheck || kinds.FirstOrDefault(kind => kind.Motion.Steps.FailedFraction > 1e-3) is not { } worst ? null : new Warning(
            Problem.UncheckedSteps,
            $"{100 * worst.Motion.Steps.FailedFraction:F1}% of the {worst.Name}steps failed while the reverse check was off.",
            "About as many steps were taken that cannot be undone, which breaks detailed balance and biases the estimates.",
            "Start a new run with sampler.reverse_check = true.");

    private static Warning? FewCrossings(Summary summary)
    {
        if (summary.Worldvolume is not { Crossings: var crossings, Range: var range })
        {
            return null;
        }

        int total = crossings.Sum();
        int idle = Enumerable.Range(0, crossings.Count).FirstOrDefault(chain => crossings[chain] == 0 && (double)total * summary.History.Chains[chain].Count > 10.0 * summary.Trajectories, -1);
        return idle < 0 && total >= Math.Max(6, 2 * crossings.Count) ? null : new Warning(
            Problem.FewCrossings,
            idle < 0 ? $"The run has too few crossings of the flow times {range}: {total}, summed over its chains." : $"Chain {idle} never crossed the flow times {range}.",
            "A chain passes between thimbles at small t, so it may have missed some.",
            "Run longer, or leave sampler.tilt out and lengthen run.warmup, so that t is sampled evenly.");
    }

    private static Warning? FewSwaps(Summary summary) => summary.Tempering is not { SwapRate: < 0.1 and var rate } ? null : new Warning(
        Problem.FewSwaps,
        $"Only {100 * rate:F1}% of the swaps between replicas were accepted.",
        "Configurations hardly travel along the ladder, so the top replica may stay on one thimble.",
        "Give sampler.flow_time more rungs, or only its two ends to have the ladder tuned.");

    private static Warning? FewRoundTrips(Summary summary) =>
        summary.Tempering is not { RoundTrips: var trips } || trips >= Math.Max(5, summary.History.Chains.Count) ? null : new Warning(
            Problem.FewRoundTrips,
            $"The run has too few round trips from the top of the ladder to its foot and back: {trips}, summed over its chains.",
            "A configuration passes between thimbles at the foot, so the top replica may have missed some.",
            "Run longer, or lower the top of sampler.flow_time.");

    private sealed record Kind(Motion Motion, string Name, string StepSizeKey);
}
