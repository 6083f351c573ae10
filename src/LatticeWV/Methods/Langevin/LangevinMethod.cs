using LatticeWV.Analysis;
using LatticeWV.Analysis.Diagnostics;
using LatticeWV.Lattices;
using LatticeWV.Methods.Langevin.Quarks;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Methods.Langevin;

/// <summary>
/// Complex Langevin (Parisi, 1983; Klauder, 1983). It has no weight and no Jacobian, so its cost is linear in the volume. It is not exact:
/// it can converge to wrong values.
/// </summary>
internal sealed class LangevinMethod : SamplingMethod
{
    // The start of the run; two each for the chain, a dispersed start, the copy for a stop and the work space; the noise.
    private const int Fields = 10;

    public static LangevinMethod Instance { get; } = new();

    public override Method Id => Method.Langevin;

    public override IReadOnlyList<TuningStage> Stages { get; } = [LangevinStages.Thermalise, LangevinStages.Judge, LangevinStages.Polish];

    public override bool IsExact => false;

    /// <summary>It has no surface onto which a start would have to be eased.</summary>
    public override bool Deforms => false;

    public override bool StartsFromHmc => false;

    /// <summary>Its tests need the drift of each row.</summary>
    public override bool HasOneSurface => false;

    public override IReadOnlyList<string> LateColumns(Model model) => LangevinColumns.Of(model);

    public override bool CanDecompose(Model model, SamplerWishes wishes) =>
        base.CanDecompose(model, wishes) || QuarkCost.VectorsFor(model, wishes) > 0;

    public override string? FlowTimeProblem(IReadOnlyList<double> times) => "must be left out for langevin, which has no flow";

    public override IEnumerable<(string Key, string Cause)> Problems(Model model, SamplerWishes wishes)
    {
        if (wishes.NoiseVectors > 0 && !QuarkCost.HasQuarks(model))
        {
            yield return ("noise_vectors", "must be 0 or left out, as this model has no Dirac operator");
        }

        if (wishes.PoleScale > 0)
        {
            yield return ("pole_scale", "must be 0 or left out for langevin, which has no terms that cancel poles");
        }
    }

    public override Bid Bid(Outlook outlook) => outlook.Model.IsReal
        ? Methods.Bid.Refusal(NoSignProblem)
        : new Bid(
            LangevinSettings.Of(outlook.Model, outlook.Given with { Steps = LangevinStages.UsualSteps }).WorkOfRow(outlook.Model),
            RowsToTune: 300,
            "It is not exact, and is taken only where no exact method can give an estimate in the time.");

    public override TunedSettings Read(Model model, SamplerWishes frozen) => LangevinSettings.Of(model, frozen);

    public override long BytesPerWorker(Model model, Decomposition decomposition, SamplerWishes wishes) =>
        QuarkCost.VectorsFor(model, wishes) > 0
            ? WorkEstimate.Bytes(model, decomposition, Fields + QuarkCost.NumbersPerSite(model) / model.Components, isDense: false)
            : WorkEstimate.Bytes(model, decomposition, Fields, isDense: false) + (long)(model.ActionBytes / decomposition.Workers);

    public override Review Review(History history) =>
        history.Ensemble.Measurements is [var first, ..] && double.IsNaN(first.Extras[LangevinColumns.Drift])
            ? new OfSavedConfigurations()
            : new LangevinReview(history);

    private sealed class OfSavedConfigurations : Review
    {
        public override bool HasAcceptTest => false;

        public override IEnumerable<Warning?> OfAccuracy(Summary summary) =>
        [
            new(
                Problem.StepBias,
                "Saved configurations of complex Langevin are those of its finer step, and are not extrapolated to zero step.",
                "The estimates have a bias of the second order in the step, which their errors do not include.",
                "Add these observables to the model, and start a new run."),
        ];
    }
}
