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

    public override string? FlowTimeProblem(IReadOnlyList<double> times) =>
        times is [0] ? null : "must be 0 or left out for reweighting, which samples the real surface";

    public override RealSurfaceSettings Tune(TuningContext context, Scales scales)
    {
        scales = RealSurfaceStarts.Run(context, scales);
        var stride = new StrideStage(context, scales.Length, scales.RealSurface.StepSize);
        RealSurfaceSettings tuned = stride.Tune(new RealSurfaceSettings(stride.Stride), flowTime: 0);
        return tuned with
        {
            Stride = tuned.Stride with { Spread = context.Given.StepSpread ?? 1 },
            Heat = scales.Heat,
            Starts = scales.Starts,
        };
    }

    public override TunedSettings Read(Model model, SamplerWishes frozen) =>
        new RealSurfaceSettings(Stride.Of(frozen)) { RowsNeeded = frozen.RowsNeeded, Heat = frozen.Heat };

    public override Review Review(History history) => new RealSurfaceReview();

    private sealed class RealSurfaceReview : Review
    {
        public override string RemedyForZeroPhase => "Run far longer, or start a new run with sampler.method = \"wv-hmc\".";

        public override string RemedyForTrap => HeatedTrajectory.RemedyIfTooCold;
    }
}
