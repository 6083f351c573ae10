using LatticeWV.Analysis;
using LatticeWV.Lattices;
using LatticeWV.Methods.Reweighting;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Methods.Fitted;

/// <summary>
/// HMC on a surface z = x + i f(x) whose few parameters are fitted for the best average phase. A force costs one gradient, as on the real
/// surface. It is not the paper's, and is known as a sign-optimised manifold (Alexandru, Bedaque, Lamm and Lawrence, arXiv:1808.09799).
/// </summary>
internal sealed class FittedMethod : SamplingMethod
{
    public static FittedMethod Instance { get; } = new();

    public override Method Id => Method.FittedHmc;

    public override bool RefinesReweighting => true;

    public override IReadOnlyList<TuningStage> Stages { get; } =
        [HeatStage.Stage, ShapeStage.Uniform, ContourCheck.Stage, ShapeStage.Polish];

    public override string? FlowTimeProblem(IReadOnlyList<double> times) =>
        times is [0] ? null : "must be 0 or left out for fitted-hmc, whose surface is no flow's";

    public override IEnumerable<(string Key, string Cause)> Problems(Model model, SamplerWishes wishes)
    {
        if (model.NeedsFlow)
        {
            yield return ("method", "cannot be fitted-hmc, which needs a real surface that can be sampled");
        }

        if (model is LinkModel && ContourCheck.MayPassSingularity(model))
        {
            yield return ("method", "cannot be fitted-hmc for links with a logarithm, a root or a quotient, whose poles it might pass");
        }

        (int kinds, string kind) = (FittedMap.KindsOf(model), model is LinkModel ? "kind of loop" : "component");
        long uniform = ShapeFunctions.Count * kinds, singly = model is LinkModel ? uniform : ShapeFunctions.Count * model.Variables;
        if (wishes.Surface is { Count: int count } && count != uniform && count != singly)
        {
            string orSingly = singly == uniform ? "" : $", or {singly} with {ShapeFunctions.Count} for each variable";
            yield return ("surface", $"must have {uniform} numbers, which is {ShapeFunctions.Count} for each {kind}{orSingly}");
        }

        if (wishes.SurfaceWidths is { Count: int widths } && widths != kinds)
        {
            yield return ("surface_widths", $"must have one number for each {kind}, which makes {kinds}");
        }
    }

    public override Bid Bid(Outlook outlook) => outlook.Model switch
    {
        { NeedsFlow: true } => Methods.Bid.Refusal(NoRealSurface),
        { IsReal: true } => Methods.Bid.Refusal(NoSignProblem),
        LinkModel { IsGaugeInvariant: true, Fermions: [], Extents.Count: > 1 } =>
            Methods.Bid.Refusal("It lifts the loops around time, on which a gauge theory without fermions hardly depends."),
        _ => new Bid(
            outlook.WorkOfPlainRow + outlook.Steps * FittedMap.WorkOf(outlook.Model),
            RowsToTune: 300,
            "It lifts each variable off its axis by a fitted function, at little more than the real surface's cost."),
    };

    public override TunedSettings Read(Model model, SamplerWishes frozen) =>
        new FittedSettings(frozen.Surface.Tuned(), frozen.SurfaceWidths.Tuned(), Stride.Of(frozen)) { Heat = frozen.Heat };

    public override long BytesPerWorker(Model model, Decomposition decomposition, SamplerWishes wishes) =>
        WorkEstimate.PlainBytes(model, decomposition, ownFields: 8);

    public override Review Review(History history) => new FittedReview(history.Settings);

    private sealed class FittedReview(SamplerWishes used) : Review
    {
        public override string RemedyForZeroPhase => "Start a new run without sampler.method, so that warm-up tries flowed surfaces too.";

        public override string RemedyForTrap => HeatedTrajectory.RemedyIfTooCold;

        public override IEnumerable<(string Name, string Value)> Facts =>
            used.Surface is { } theta ? [("surface", $"{theta.Count(weight => weight != 0)} of its {theta.Count} weights are in use")] : [];
    }
}
