using LatticeWV.Analysis;
using LatticeWV.Lattices;
using LatticeWV.Methods.Reweighting;
using LatticeWV.Methods.Thimble;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Methods.Worldvolumes;

/// <summary>Worldvolume HMC (Sect. 4): RATTLE on the union of the Σ_t, with F = α⁻¹ (det E/|det E|) exp(−i Im S).</summary>
internal sealed class WorldvolumeMethod : SamplingMethod
{
    public static WorldvolumeMethod Instance { get; } = new();

    public override Method Id => Method.WvHmc;

    public override bool HasWindow => true;

    public override bool SolvesConstraint => true;

    public override bool HasOneSurface => false;

    public override IReadOnlyList<TuningStage> Stages { get; } = [MetricStage.Stage, FlowTimeScan.Stage, WorldvolumeStage.Stage];

    public override string? FlowTimeProblem(IReadOnlyList<double> times) => times is [_, _] ? null : "must be [T0, T1] for wv-hmc";

    public override IEnumerable<(string Key, string Cause)> Problems(Model model, SamplerWishes wishes)
    {
        if (model.IsReal)
        {
            yield return ("method", "cannot be wv-hmc for a real action: the flow stays in the real surface, so the lapse is zero and "
                + "there is no worldvolume. There is no sign problem either: use method = \"auto\" and leave out flow_time");
        }

        if (!model.IsReal && model.WhyFlowStaysReal is { } reason)
        {
            yield return ("method", $"cannot be wv-hmc, as there is no worldvolume: {reason}");
        }

        if (wishes is { Window: [double from, double to], FlowTime: [double t0, double t1] } && from < to && (to <= t0 || from >= t1))
        {
            yield return ("window", "must overlap flow_time, or no configuration would enter the estimates");
        }
    }

    /// <summary>It makes two trajectories a row, with shorter steps, and its rows are correlated and unequal in weight.</summary>
    public override Bid Bid(Outlook outlook)
    {
        Bid one = ThimbleMethod.OnOneSurface(outlook, "It moves between flow times, which joins the pieces of a surface.");
        return (WhyNotFlow(outlook.Model) ?? (outlook.NeedsHeat ? WellsNeedHeat : null)) is { } reason
            ? Methods.Bid.Refusal(reason)
            : one with { WorkPerRow = 3 * one.WorkPerRow, RowsToTune = 2 * one.RowsToTune, Penalty = 4 * one.Penalty };
    }

    public override TunedSettings Read(Model model, SamplerWishes frozen) => WorldvolumeSettings.Read(model, frozen);

    public override long BytesPerWorker(Model model, Decomposition decomposition, SamplerWishes wishes) =>
        WorkEstimate.RattleBytes(model, decomposition, wishes, movesInTime: true, needsDense: false);

    public override Window WindowOf(SamplerWishes used) =>
        (used.Window ?? used.FlowTime) is [double from, double to] ? new Window(from, to) : Window.Everything;

    public override Review Review(History history) => WorldvolumeSettings.WeightOf(history.Settings) is { } weight
        ? new WorldvolumeReview(FlowTimeProfile.Of(history, weight))
        : new Review();
}
