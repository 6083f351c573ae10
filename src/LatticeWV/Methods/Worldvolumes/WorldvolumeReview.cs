using System.Text.Json.Nodes;
using LatticeWV.Analysis;
using LatticeWV.Analysis.Diagnostics;
using static LatticeWV.Analysis.Diagnostics.Significance;
using static LatticeWV.Analysis.ResultJson;

namespace LatticeWV.Methods.Worldvolumes;

/// <summary>Has the chain covered its flow times, and does nothing depend on them?</summary>
internal sealed class WorldvolumeReview(FlowTimeProfile profile) : Review
{
    // Three round trips in all, and one for each chain.
    private const int FewestCrossings = 6, FewestCrossingsPerChain = 2;

    // A chain with none, where the others' rate promises this many, is no accident.
    private const double CrossingsNeverMissed = 10;

    public FlowTimeProfile Profile => profile;

    public override string RemedyForZeroPhase =>
        "Run longer, analyse a window at larger t, or start a new run with a larger sampler.flow_time.";

    public override string RemedyForTrap =>
        "Start a new run with sampler.method = \"tlt\", which crosses barriers on its lowest surface, "
        + "or with \"reweighting\" if the model and its phase allow.";

    public override IEnumerable<(string Name, string Value)> Facts =>
        [("flow time", $"{Counted(profile.Crossings.Sum(), "crossing")}, tau_int = {profile.FlowTime.TauInt:F1}")];

    public override IEnumerable<Warning?> OfMotion(Summary summary) => [FewCrossings(summary)];

    public override IEnumerable<Warning?> OfRatios(Summary summary) => [Cauchy(summary), WindowDependence(summary)];

    public override void AddTo(JsonObject json) => json["worldvolume"] = new JsonObject
    {
        ["flow_time"] = Of(profile.Range),
        ["tau_int"] = Number(profile.FlowTime.TauInt),
        ["crossings"] = List(profile.Crossings, count => count),
        ["slices"] = List(profile.Slices, slice => new JsonObject
        {
            ["flow_time"] = Of(slice.Range),
            ["measurements"] = slice.Measurements,
            ["share"] = Number(slice.Share.Value),
            ["share_error"] = Number(slice.Share.Error),
            ["expected_share"] = Number(slice.ExpectedShare),
            ["average_phase"] = Of(slice.AveragePhase),
            ["observables"] = Named(slice.Observables.Select(one => (one.Name, Of(one.Estimate)))),
        }),
    };

    private static Warning? WindowDependence(Summary summary)
    {
        Ensemble ensemble = summary.History.Ensemble;
        Series inside = Series.Of(ensemble.FlowTimes.Chains.Select(times => times.Where(ensemble.Window.Contains)), t => t);
        double middle = inside.Quantiles(0.5)[0];
        Ensemble lower = ensemble.Within(ensemble.Window with { To = middle });
        Ensemble upper = ensemble.Within(ensemble.Window with { From = middle });
        return EstimateChecks.WorstChange(summary, lower, upper) is not var (name, difference) ? null : new Warning(
            Problem.WindowDependence,
            $"{name} changes by {difference} from t in {lower.Window} to t in {upper.Window} ({InErrors(difference)}).",
            "No estimate may depend on the flow time, so at least one part of the window is sampled wrongly.",
            "Look at the estimates against t in `latticewv report`. Then run longer, or anew with a smaller sampler.flow_time.");
    }

    private Warning? FewCrossings(Summary summary)
    {
        IReadOnlyList<int> crossings = profile.Crossings;
        int total = crossings.Sum();
        double Expected(int chain) => (double)total * summary.History.Chains[chain].Count / summary.Trajectories;
        bool IsIdle(int chain) => crossings[chain] == 0 && Expected(chain) > CrossingsNeverMissed;
        int idle = Enumerable.Range(0, crossings.Count).FirstOrDefault(IsIdle, -1);
        bool areEnough = total >= Math.Max(FewestCrossings, FewestCrossingsPerChain * crossings.Count);
        return idle < 0 && areEnough ? null : new Warning(
            Problem.FewCrossings,
            idle < 0
                ? $"The run has too few crossings of the flow times {profile.Range}: {total}, summed over its chains."
                : $"Chain {idle} never crossed the flow times {profile.Range}.",
            "A chain passes between thimbles at small t, so it may have missed some.",
            "Run longer, or start a new run in which a longer run.warmup tunes the tilt, so that t is sampled evenly.");
    }

    // The integral over Σ_t does not depend on t, so the F-weighted histogram of t follows exp(−W(t)).
    private Warning? Cauchy(Summary summary)
    {
        if (profile.Slices.Count < 2 || !IsResolved(summary.History.Ensemble.Within(Window.Everything).AveragePhase().Estimate()))
        {
            return null;
        }

        var excesses = profile.Slices.Select(slice => (slice, slice.Share with { Value = slice.Share.Value - slice.ExpectedShare }));
        return Worst([.. excesses]) is not var (worst, difference) ? null : new Warning(
            Problem.Cauchy,
            $"The Cauchy test fails: t in {worst.Range} carries {worst.Share} of the weight, "
                + $"where exp(-W) gives {worst.ExpectedShare:g3} ({InErrors(difference)} away).",
            "The chain is not sampling the worldvolume as it should, so the estimates may be biased.",
            "Start a new run with sampler.reverse_check = true, a smaller sampler.flow_tolerance and sampler.phase_tolerance, "
                + "and a longer run.warmup.");
    }
}
