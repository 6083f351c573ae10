using System.Text.Json.Nodes;
using LatticeWV.Analysis;
using LatticeWV.Analysis.Diagnostics;
using LatticeWV.Sampling;

namespace LatticeWV.Methods.Tempering;

/// <summary>Do configurations travel along the ladder, and does its top agree with its lower half?</summary>
internal sealed class LadderReview(History history) : Review
{
    private const double LeastSwapRate = 0.1;
    private const int FewestRoundTrips = 5;

    public double SwapRate { get; } = (double)Total(history, swaps => swaps.Accepted) / Total(history, swaps => swaps.Tried);

    public long RoundTrips { get; } = Total(history, swaps => swaps.RoundTrips);

    public override IEnumerable<(string Name, string Value)> Facts =>
        [("swaps", $"{SwapRate:F2} accepted, {Counted(RoundTrips, "round trip")}")];

    public override string RemedyForTrap =>
        history.Settings.FlowTime is [0, ..] ? HeatedTrajectory.RemedyIfTooCold : "Start a new run whose sampler.flow_time begins at 0.";

    public override IEnumerable<Warning?> OfMotion(Summary summary) => [FewSwaps(), FewRoundTrips()];

    public override IEnumerable<Warning?> OfRatios(Summary summary) => [RungDependence(summary)];

    public override void AddTo(JsonObject json) =>
        json["tempering"] = new JsonObject { ["swap_rate"] = ResultJson.Number(SwapRate), ["round_trips"] = RoundTrips };

    private static long Total(History history, Func<SwapCounts, long> count) =>
        history.Chains.Sum(rows => rows.Sum(row => count(row.Update.Swaps)));

    // Round trips are no proof: a piece of the top surface in which HMC cannot move is hardly ever entered.
    private static Warning? RungDependence(Summary summary)
    {
        Ensemble top = summary.History.Ensemble.Within(Window.Everything);
        if (top.OnLowerRungs() is not { } lower || EstimateChecks.WorstChange(summary, lower, top) is not var (name, difference))
        {
            return null;
        }

        return new Warning(
            Problem.RungDependence,
            $"{name} changes by {difference} from the lower half of the ladder to its top ({Significance.InErrors(difference)}).",
            "No estimate may depend on the flow time, so the top replica probably misses a piece of its surface, "
                + "and the estimates are wrong.",
            "Start a new run whose sampler.flow_time ends lower.");
    }

    private Warning? FewSwaps() => !(SwapRate < LeastSwapRate) ? null : new Warning(
        Problem.FewSwaps,
        $"Only {100 * SwapRate:F1}% of the swaps between replicas were accepted.",
        "Configurations hardly travel along the ladder, so the top replica may stay on one thimble.",
        "Start a new run with more rungs in sampler.flow_time, or with only its two ends, to have the ladder tuned.");

    private Warning? FewRoundTrips() => RoundTrips >= Math.Max(FewestRoundTrips, history.Chains.Count) ? null : new Warning(
        Problem.FewRoundTrips,
        $"The run has too few round trips from the top of the ladder to its foot and back: {RoundTrips}, summed over its chains.",
        "A configuration passes between thimbles at the foot, so the top replica may have missed some.",
        "Run longer, or start a new run whose sampler.flow_time ends lower.");
}
