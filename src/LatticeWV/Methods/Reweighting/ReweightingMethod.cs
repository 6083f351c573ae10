using LatticeWV.Analysis;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Methods.Reweighting;

/// <summary>Plain HMC on the real surface, with F = exp(−i Im S).</summary>
internal sealed class ReweightingMethod : SamplingMethod
{
    public static ReweightingMethod Instance { get; } = new();

    public override Method Id => Method.Reweighting;

    public override bool Deforms => false;

    public override IReadOnlyList<TuningStage> Stages { get; } =
    [
        HeatStage.Stage,
        StrideStage.Rough.On(plan => plan with { Settings = plan.PlainHmc with { Heat = plan.Heat } }),
        StrideStage.Polish,
    ];

    public override string? FlowTimeProblem(IReadOnlyList<double> times) =>
        times is [0] ? null : "must be 0 or left out for reweighting, which samples the real surface";

    public override Bid Bid(Outlook outlook) => outlook.Model.NeedsFlow
        ? Methods.Bid.Refusal(NoRealSurface)
        : new Bid(outlook.WorkOfPlainRow, RowsToTune: 0, "Its rows are the cheapest, and it leaves the phase as it is.");

    public override TunedSettings Read(Model model, SamplerWishes frozen) =>
        new RealSurfaceSettings(Stride.Of(frozen)) { Heat = frozen.Heat };

    public override Review Review(History history) => new RealSurfaceReview();

    private sealed class RealSurfaceReview : Review
    {
        public override string RemedyForZeroPhase => "Start a new run without sampler.method, so that warm-up tries deformed surfaces.";

        public override string RemedyForTrap => HeatedTrajectory.RemedyIfTooCold;
    }
}
