using LatticeWV.Analysis;
using LatticeWV.Checking;
using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Methods.Pullback.RealTime;
using LatticeWV.Methods.Reweighting;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Sampling.Monitoring;
using LatticeWV.Tuning;

namespace LatticeWV.Methods.Pullback;

/// <summary>
/// HMC in the real parameter x of one flowed surface. RATTLE's solves serve only to put |det E| into the measure. Here a fitted J
/// stands in for ln|det E|, and the weight makes up for the difference, so that any J is exact. It is not the paper's.
/// </summary>
internal sealed class PullbackMethod : SamplingMethod
{
    // The chain, the dynamics, the map's work space and the probes' tables; Arnoldi's vectors; the steps before they are tuned.
    private const int FixedFields = 30, AssumedLogSteps = 10, AssumedSteps = 6;

    private const string UnitsOfPaper = "The input has a setting in the units of the paper's flow, which its own metric would change.";

    public static PullbackMethod Instance { get; } = new();

    public override Method Id => Method.PullbackHmc;

    public override IReadOnlyList<string> Columns => PullbackColumns.Names;

    public override bool Flows => true;

    public override IReadOnlyList<TuningStage> Stages { get; } =
        [MetricStage.Stage, MapStage.Stage, FitStage.Rough, ProbeStage.Stage, GuideStage.Stage, FitStage.Final, FitStage.Polish];

    /// <summary>
    /// In real time a constant matrix undoes the flow's stretching, and falls short where the field is large. Links and angles reach
    /// the maxima of the action, around which the map stretches most.
    /// </summary>
    public override bool HasStiffRegions(Model model) => model.NeedsFlow || model.HasCompactVariables;

    public override string? FlowTimeProblem(IReadOnlyList<double> times) =>
        times is [> 0] ? null : "must be one number above 0 for pullback-hmc";

    public override IEnumerable<(string Key, string Cause)> Problems(Model model, SamplerWishes wishes)
    {
        if (model.NeedsFlow && WhitenedStart.Problem(model) is { } cause)
        {
            yield return ("method", $"cannot be pullback-hmc, because {cause}");
        }

        if (model.NeedsFlow && (wishes.BackSteps > 0 || wishes.Phase == PhaseMethod.Probing) && wishes.Method == Id)
        {
            string key = wishes.BackSteps > 0 ? "back_steps" : "phase";
            yield return (key, "must be left out: in real time the map has no steps back, and its determinant is dense");
        }

        if (wishes.Phase == PhaseMethod.Auto && model.Footprint != Footprint.Local && DenseProblem(model) is { } size)
        {
            yield return ("method", size);
        }

        if (wishes.Fit is not null && wishes is not { FlowTime: not null, BackSteps: not null, FlowSteps: not null })
        {
            yield return ("fit", "belongs to one map, so it needs flow_time, back_steps and flow_steps too");
        }
        else if (wishes is { Fit: not (null or [0]) and var fit, BackSteps: int back, FlowSteps: int forward })
        {
            int sums = PathSums.CountFor(back + forward, model.TermCount);
            if (fit.Count != sums)
            {
                yield return ("fit", $"must have {sums} numbers: at each node of the map, one for each term and for |Im z|^2");
            }
        }

        if (wishes.Guide is { Factors: not [] } && !model.TakesGuide)
        {
            yield return ("guide", "must be \"none\" here: it needs a local action with named terms");
        }
        else if (wishes.Guide is { Factors: [_, ..] factors } && factors.Count != Guide.CountFor(model))
        {
            yield return ("guide", $"must have {Guide.CountFor(model)} numbers: a factor for each term, at each of {Guide.Times} times"
                + (model.HasComplexGuide ? ", and then their imaginary parts" : ""));
        }
        else if (wishes is { Guide.Factors: [_, ..], FlowTime: null })
        {
            yield return ("guide", "belongs to one flow, so it needs flow_time too");
        }
        else if (wishes is { Guide: { Factors: null }, Fit: not null })
        {
            yield return ("fit", "belongs to one map, so it cannot go with guide = \"auto\"");
        }

        if (wishes.SectorHops == true && !SectorShift.Exists(model))
        {
            yield return ("sector_hops", "must be false or left out, as this model has no winding");
        }

        if (wishes is { ProbeColours: not null, ProbeDistance: not null })
        {
            yield return ("probe_colours", "takes the place of probe_distance: give one of them");
        }

        if (wishes is { ProbeStretch: not null, ProbeColours: null })
        {
            yield return ("probe_stretch", "shapes the sublattices of probe_colours, so it needs that too");
        }

        if (wishes.LogPolynomial?.Count >= wishes.LogSteps)
        {
            yield return ("log_steps", "must be more than the degree of log_polynomial");
        }
    }

    public override Bid Bid(Outlook outlook)
    {
        const int RowsToTune = 600;
        Model model = outlook.Model;
        ProbePlan? probes = ProbeStage.IsDense(model, outlook.Given) ? null : ProbePlan.RoughFor(model);
        var schedule = new FlowSchedule(1, model.NeedsFlow ? 0 : AssumedSteps / 2, AssumedSteps / 2);
        var typical = new PullbackSettings(Metric.Identity, schedule, probes, default);
        double sweeps = outlook.Steps * PullbackSettings.PushesPerStep * typical.Schedule.Sweeps + typical.SweepsOfMeasurement(model);
        bool keepsToPaper = model.NeedsFlow && WhitenedStart.Problem(model) is null && !WhitenedStart.Suits(model, outlook.Given);
        return (WhyNotOneFlowedSurface(outlook) ?? (keepsToPaper ? UnitsOfPaper : null)) is { } reason
            ? Methods.Bid.Refusal(reason)
            : new Bid(
                outlook.WorkOfPlainRow + sweeps * typical.WorkOfSweep(model),
                Miniature.Of(model) is { } small ? RowsToTune * (0.3 + 2 / small.Magnification) : RowsToTune,
                "It flows to where the phase is calm, and needs no solver.");
    }

    public override TunedSettings Read(Model model, SamplerWishes frozen) => PullbackSettings.Read(frozen);

    public override long BytesPerWorker(Model model, Decomposition decomposition, SamplerWishes wishes)
    {
        int steps = (wishes.BackSteps ?? AssumedSteps / 2) + (wishes.FlowSteps ?? AssumedSteps / 2);

        // The fit of a guide traces a second map. Where warm-up also chooses the steps, it takes as many fewer.
        int maps = wishes is { Guide: { Factors: null }, FlowSteps: not null } ? 2 : 1;
        int ofGuide = model is { TakesGuide: true, TermCount: > 1 } && wishes.Fit is null ? DeterminantChange.FieldsFor(model) : 0;
        int fields = FixedFields + 2 * steps * maps + Math.Max(ofGuide, wishes.LogSteps ?? AssumedLogSteps);

        // One copy is for the probes, and one for the forerunner.
        long copies = 2 * WorkEstimate.BytesOfCopy(model, decomposition, fields);
        return WorkEstimate.Bytes(model, decomposition, fields, ProbeStage.IsDense(model, wishes)) + copies;
    }

    public override IEnumerable<Finding> Check(TrialPoint point, SamplerWishes given) =>
        point.Model.NeedsFlow ? [] : PullbackChecks.Run(point, MetricWish.Of(given) ?? Metric.Identity);

    public override Review Review(History history) => new PullbackReview(history);
}
