using LatticeWV.Methods;
using LatticeWV.Methods.Pullback;
using LatticeWV.Methods.Reweighting;
using LatticeWV.Methods.Thimble;
using LatticeWV.Methods.Worldvolumes;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Driver;

/// <summary>method = "auto": the stage of warm-up that picks a method, and leaves the rest to it.</summary>
internal sealed class AutomaticChoice : SamplingMethod
{
    // Above an average phase of 1/2, no flow can win back its cost.
    private const double MildPhaseVariance = 1.39;

    public static AutomaticChoice Instance { get; } = new();

    public override Method Id => Method.Auto;

    /// <summary>It may yet choose a method that has one.</summary>
    public override bool HasWindow => true;

    public override string? FlowTimeProblem(IReadOnlyList<double> times) => null;

    public override TunedSettings Tune(TuningContext context, Scales scales)
    {
        SamplingMethod oneSurface = PullbackMethod.IsCheaperThanRattle(context.Model) ? PullbackMethod.Instance : ThimbleMethod.Instance;
        SamplingMethod flowed = context.IsOneSurfaceEnough ? oneSurface : WorldvolumeMethod.Instance;
        if (context.Model.NeedsFlow)
        {
            return flowed.Tune(context, scales);
        }

        bool isFlowUseless = context.Model.IsReal || context.Model.WhyFlowStaysReal is not null;
        if (isFlowUseless || scales.RealSurface is { IsResolved: true, PhaseVariance: < MildPhaseVariance })
        {
            return ReweightingMethod.Instance.Tune(context, scales);
        }

        if (context.Rounds.Budget.AreRowsFree && RealSurfaceTrial.RowsNeeded(context, scales) is { } rows)
        {
            return ReweightingMethod.Instance.Tune(context, scales) with { RowsNeeded = rows };
        }

        return flowed.Tune(context, scales);
    }

    public override TunedSettings Read(Model model, SamplerWishes frozen) =>
        throw new InvalidOperationException("Warm-up has not chosen the method yet.");
}
