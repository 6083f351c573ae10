using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Methods.Reweighting;

/// <summary>The stage of warm-up, still at t = 0, that chooses the flow's metric and finds the model's scales in it.</summary>
internal static class MetricStage
{
    /// <summary>All modes now have about the typical frequency, and are renewed in so many radians.</summary>
    public const double Radians = 2.2;

    // On fewer sites a sweep is mostly overhead, which the metric would multiply.
    private const int FewestSites = 64;

    public static TuningStage Stage { get; } = new("choosing the flow's metric", plan =>
        In(plan, MetricWish.Of(plan.Given) ?? (IsToBeTuned(plan) ? Measure(plan) : Metric.Identity)))
    {
        SharedBranch = Branches.Real,
    };

    /// <summary>Whether a model can have any metric but a multiple of the identity.</summary>
    public static bool Suits(Model model) =>
        model is { Footprint: Footprint.Local, NeedsFlow: false } and not LinkModel
        && model.Extents.Count <= HoppingPolynomial.MostDirections;

    /// <summary>On one variable the typical mode, which turns by a radian in the period, could turn by 1.4 in a step.</summary>
    public static double StepSizeFor(Model model, double period) => 1.4 * period / Math.Pow(model.Variables, 0.25);

    /// <summary>The plan with the scales in a metric.</summary>
    public static Plan In(Plan plan, Metric metric)
    {
        if (metric.IsIdentity)
        {
            return plan;
        }

        static double PeriodIn(Tally tally) => Math.Exp(-tally[CurvatureMeter.LogCurvature].MeanOr(0) / 2);
        Instrument[] instruments = [new CurvatureMeter(), new LapseMeter()];
        plan = plan with { Metric = metric, Settings = new RealSurfaceSettings(plan.PlainHmc.Stride) { Metric = metric } };
        Tally tally = plan.Look(instruments);

        // The zero mode stays slow, but lattice averages feel it little: beyond 1.7 lengths, more costs more than it lowers their τ_int.
        double size = StepSizeFor(plan.Model, PeriodIn(tally)), length = Radians * PeriodIn(tally);
        plan = plan with { Pacing = new Pacing(size, length) { UnitOfZeroMode = metric.RootAt(1), Longest = 1.7 * length } };
        for (int round = 0; round < (plan.Budget.IsBare ? 0 : StrideStage.RoundCount); round++)
        {
            (plan, tally) = plan.Sample(StrideStage.Samples, settling: 0, instruments);
        }

        Survey real = plan.Surveys[0] with { StepSize = plan.Pacing.Size, LogLapse = tally[LapseMeter.LogLapse].MeanOr(0) };
        return plan with { Curvature = Math.Pow(PeriodIn(tally), -2), Surveys = [real], Made = 0 };
    }

    private static bool IsToBeTuned(Plan plan) =>
        Suits(plan.Model) && plan.Given.MayHaveMetric && (plan.Given.Metric is not null || Box.VolumeOf(plan.Model.Extents) >= FewestSites);

    // The spectrum is taken over some thousand sites.
    private static Metric Measure(Plan plan)
    {
        int configurations = (int)Math.Min(FewestSites * FewestSites / Box.VolumeOf(plan.Model.Extents), StrideStage.Samples);
        Tally tally = plan.Run(plan.Walk(configurations, new SpectrumMeter()) with { Settings = plan.PlainHmc });
        return MetricFit.Of(tally, plan.Model.Extents, plan.Given.MetricWeights);
    }
}
