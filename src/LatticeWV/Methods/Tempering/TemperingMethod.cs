using LatticeWV.Analysis;
using LatticeWV.Flows;
using LatticeWV.Lattices;
using LatticeWV.Methods.Reweighting;
using LatticeWV.Methods.Thimble;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Methods.Tempering;

/// <summary>The tempered Lefschetz thimble method (Sect. 2): GT-HMC replicas on a ladder of flow times.</summary>
internal sealed class TemperingMethod : SamplingMethod
{
    private const int MostRungs = 1000;

    public static TemperingMethod Instance { get; } = new();

    public override Method Id => Method.Tlt;

    public override bool SolvesConstraint => true;

    public override bool HasOneSurface => false;

    public override IReadOnlyList<TuningStage> Stages { get; } =
        [HeatStage.Stage, MetricStage.Stage, FlowTimeScan.Stage, LadderTuning.Stage, StrideStage.Polish];

    public override string? FlowTimeProblem(IReadOnlyList<double> times) =>
        times.Count is >= 2 and <= MostRungs ? null : $"must be [T0, T1] or a ladder of up to {MostRungs} times for tlt";

    public override IEnumerable<(string Key, string Cause)> Problems(Model model, SamplerWishes wishes) =>
        DenseProblem(model) is { } cause && !wishes.AsksForDense ? [("method", cause)] : [];

    /// <summary>A ladder has about five rungs, and each swap takes four dense determinants.</summary>
    public override Bid Bid(Outlook outlook)
    {
        Bid one = ThimbleMethod.OnOneSurface(outlook, "Its ladder of surfaces reaches down to where heat can join wells.");
        double determinant = WorkEstimate.DenseDeterminantSweeps(outlook.Model, 2 * DormandPrince.Stages);
        double swaps = 8 * determinant * WorkEstimate.OfSweep(outlook.Model);
        return WhyNotFlow(outlook.Model) is { } reason
            ? Methods.Bid.Refusal(reason)
            : one with { WorkPerRow = 5 * one.WorkPerRow + swaps, Penalty = 3 * one.Penalty };
    }

    public override TunedSettings Read(Model model, SamplerWishes frozen) =>
        new LadderSettings(frozen.FlowTime.Tuned(), Numerics.Of(model, frozen), Stride.Of(frozen)) { Heat = frozen.Heat };

    public override long BytesPerWorker(Model model, Decomposition decomposition, SamplerWishes wishes) =>
        WorkEstimate.RattleBytes(model, decomposition, wishes, movesInTime: false, needsDense: true);

    public override Review Review(History history) => new LadderReview(history);
}

internal sealed record LadderSettings(IReadOnlyList<double> Ladder, Numerics Numerics, Stride Stride) : TunedSettings(Stride)
{
    public override Transition Bind(Sampler sampler) => new LadderTransition(sampler, this);

    public override double WorkOfSweep(Model model) => Numerics.WorkOfSweep(model);

    public override double SweepsOfMeasurement(Model model) => 2 * Numerics.SweepsOfPhase(model);

    public override SamplerWishes SpellOut(SamplerWishes given) =>
        Numerics.SpellOut(Stride.SpellOut(given)) with { Method = Method.Tlt, FlowTime = Ladder, Heat = Heat };
}
