using LatticeWV.Methods;
using LatticeWV.Methods.Pullback;
using LatticeWV.Methods.Reweighting;
using LatticeWV.Methods.Sectors;
using LatticeWV.Methods.Tempering;
using LatticeWV.Methods.Thimble;
using LatticeWV.Methods.Worldvolumes;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;
using LatticeWV.Tuning.Starts;

namespace LatticeWV.Driver;

/// <summary>method = "auto": the stage of warm-up that picks the cheapest method that is safe, and leaves the rest to it.</summary>
internal sealed class AutomaticChoice : SamplingMethod
{
    // Above an average phase of 1/2, no flow can win back its cost.
    private const double MildPhaseVariance = 1.39;

    // A large lattice's angle is Gaussian, and with this variance its average phase is 10⁻⁵.
    private const double HopelessPhaseVariance = 23;

    // The real surface is tried for long enough to win against a flow that costs this much more than guessed.
    private const double DoubtOfGuess = 2;

    // A flow freezes the sectors of angles, and leaves what cancels between them. So it is taken to cost this much more there.
    private const double CostOfSectors = 4;

    public static AutomaticChoice Instance { get; } = new();

    public override Method Id => Method.Auto;

    /// <summary>It may yet choose a method that has one.</summary>
    public override bool HasWindow => true;

    public override string? FlowTimeProblem(IReadOnlyList<double> times) => null;

    public override TunedSettings Tune(TuningContext context, Scales scales)
    {
        if (context.Model.NeedsFlow)
        {
            return context is { IsOneSurfaceEnough: true, IsLargeStencil: true }
                ? ThimbleMethod.Instance.Tune(context, scales)
                : TuneAfterScan(context, scales, real: null, isOneSurface: context.Model.IsEntire);
        }

        if (context.Model.IsReal || context.Model.WhyFlowStaysReal is not null)
        {
            return ReweightingMethod.Instance.Tune(context, scales);
        }

        bool isOneSurface = context.IsOneSurfaceEnough || IsQuadratic(context, scales);
        double flowedSweeps = FlowedCost.Guess(context.Model, scales, isOneSurface);
        RealSurfaceTrial? real = null;
        if (!(context.IsLargeStencil && scales.RealSurface.PhaseVariance > HopelessPhaseVariance))
        {
            scales = RealSurfaceStarts.Run(context, scales);
            real = TryRealSurface(context, scales, flowedSweeps, RealSurfaceTrial.Run);
        }

        // The sum never has the worse phase, and its smaller variance makes up for its dearer rows. But it cannot use heat.
        if (SectorSumMethod.Suits(context.Model) && (real is null || scales.Heat is not > 1)
            && TryRealSurface(context, scales, CostOfSectors * flowedSweeps, SectorSumMethod.Try) is { } summed)
        {
            return SectorSumMethod.Instance.Tune(context, scales) with { RowsNeeded = RowsNeededBy(summed) };
        }

        bool suitsPullback = scales.Heat is not > 1 && SuitsPullback(context.Model, scales, isOneSurface);
        double rivalSweeps = suitsPullback ? FlowedCost.OfPullback(context.Model, scales) : flowedSweeps;
        if (real is not null && (IsMild(real.Survey) || FlowedCost.OfSample(real.Survey, scales) < rivalSweeps))
        {
            return Reweight(context, scales, real);
        }

        // Wells that only heat joins are joined on no flowed surface, and a ladder alone has the real surface among its own.
        if (scales.Heat > 1 && DenseProblem(context.Model) is null)
        {
            return TemperingMethod.Instance.Tune(context, scales);
        }

        if (suitsPullback)
        {
            return TunePullback(context, scales, real);
        }

        return isOneSurface && context.IsLargeStencil
            ? ThimbleMethod.Instance.Tune(context, scales)
            : TuneAfterScan(context, scales, real, isOneSurface || context.IsOneSurfaceWorthTrying);
    }

    public override TunedSettings Read(Model model, SamplerWishes frozen) =>
        throw new InvalidOperationException("Warm-up has not chosen the method yet.");

    private static bool IsMild(Survey survey) => survey.PhaseVariance < MildPhaseVariance;

    private static bool IsQuadratic(TuningContext context, Scales scales)
    {
        var look = new Round("looking at the action", scales.PlainHmc, [new LinearityMeter()], Share: 0);
        return LinearityMeter.IsQuadratic(context.Rounds.Run(look with { IsThermalisation = true }));
    }

    // Null if the run could not resolve the phase there.
    private static RealSurfaceTrial? TryRealSurface(
        TuningContext context, Scales scales, double flowedSweeps, Func<TuningContext, Scales, double, double, RealSurfaceTrial?> trial)
    {
        WarmUpBudget budget = context.Rounds.Budget;
        double mostRows = budget.AreRowsFree ? double.PositiveInfinity : budget.Rows ?? 0;
        RealSurfaceTrial? real = trial(context, scales, DoubtOfGuess * flowedSweeps, mostRows);
        return real is not null && (IsMild(real.Survey) || real.RowsNeeded <= mostRows) ? real : null;
    }

    private static RealSurfaceSettings Reweight(TuningContext context, Scales scales, RealSurfaceTrial real) =>
        ReweightingMethod.Instance.Tune(context, scales) with { RowsNeeded = RowsNeededBy(real) };

    private static long? RowsNeededBy(RealSurfaceTrial real) => IsMild(real.Survey) ? null : real.RowsNeeded;

    // A phase that is not hopeless takes a short flow, which leaves the sectors of a tiny or thin lattice joined. Starts test that.
    private static bool SuitsPullback(Model model, Scales scales, bool isOneSurface) => PullbackMethod.IsCheaperThanRattle(model)
        && (isOneSurface || (model.IsEntire && scales.RealSurface.PhaseVariance < HopelessPhaseVariance));

    private static TunedSettings TunePullback(TuningContext context, Scales scales, RealSurfaceTrial? real)
    {
        TunedSettings tuned = PullbackMethod.Instance.Tune(context, scales);
        return context.IsLargeStencil ? tuned
            : StartsThatAgree(context, scales, tuned) is { } starts ? tuned with { Starts = starts }
            : real is not null ? Reweight(context, scales, real)
            : WorldvolumeMethod.Instance.Tune(context, scales);
    }

    // The scan of flow times measures what a flow costs, and gives a surface on which to try dispersed starts.
    private static TunedSettings TuneAfterScan(TuningContext plainContext, Scales plainScales, RealSurfaceTrial? real, bool isOneSurface)
    {
        (TuningContext context, Scales scales) = MetricStage.Run(plainContext, plainScales);
        TopSurface top = TopSurface.Choose(context, scales, needsSurveys: true, movesInTime: false);
        var surface = new ThimbleSettings(top.T, top.Numerics, new StrideStage(context, scales.Length, top.Survey.StepSize).Stride);
        StartsReport? starts = isOneSurface && top.T > 0 ? StartsThatAgree(context, scales, surface) : null;
        double priceOfMethod = FlowedCost.LogFactor(context.Model, isOneSurface: starts is not null);
        double flowedPrice = FlowedCost.LogPrice(top.Survey, scales) + priceOfMethod;
        if (real is not null && (top.T == 0 || FlowedCost.LogPrice(real.Survey, plainScales) < flowedPrice))
        {
            return Reweight(plainContext, plainScales, real);
        }

        return starts is null
            ? WorldvolumeMethod.Tune(context, scales, top)
            : ThimbleMethod.Tune(context, scales, top) with { Starts = starts };
    }

    // Null if the flow splits the surface, or that cannot be ruled out.
    private static StartsReport? StartsThatAgree(TuningContext context, Scales scales, TunedSettings surface)
    {
        bool mayHaveAnyShape = context.Model.Footprint != Footprint.Local;
        var trial = new StartsTrial(context, scales.PlainHmc) { ComparesVariables = mayHaveAnyShape };
        StartsReport report = trial.Try(surface);

        // Starts that only ran out of time leave none for the worldvolume either. The verdict then says how few they were.
        bool isLate = report.Split is null && context.Model.IsEntire && context.Rounds.IsHalfOfTimeSpent;
        return trial.IsPassed(report) || isLate ? report : null;
    }
}
