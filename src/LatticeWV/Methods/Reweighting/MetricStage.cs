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
    private const string Stage = "choosing the flow's metric";

    // On fewer sites a sweep is mostly overhead, which the metric would multiply.
    private const int FewestSites = 64;

    // The spectrum is taken over about so many sites, on up to so many configurations.
    private const int SitesToSee = 4096, MostConfigurations = 16;

    // Enough for the step size, as its first guess is good.
    private const int TuningRounds = 3, FewestTrajectories = 8;
    private const double Share = 0.005;

    // The typical mode turns by about this angle in a step on a lattice of one variable. ΔH grows as √N Δs².
    private const double FirstAngle = 1.4;

    // All modes now have about the typical frequency, and are renewed in so many radians.
    private const double Length = 2.2;

    // The zero mode stays slow, but lattice averages feel it little. Beyond this factor, length costs more than it lowers their τ_int.
    private const double LongestFactor = 1.7;

    /// <summary>Returns the context with the metric spelled out in its wishes, and the scales in that metric.</summary>
    public static (TuningContext Context, Scales Scales) Run(TuningContext context, Scales scales)
    {
        Metric metric = MetricWish.Of(context.Given) ?? (IsToBeTuned(context) ? Measure(context, scales) : Metric.Identity);
        context = context with { Given = MetricWish.SpellOut(metric, context.Given) };
        return (context, metric.IsIdentity ? scales : Rescale(context, scales, metric));
    }

    /// <summary>Whether a model can have any metric but a multiple of the identity.</summary>
    public static bool Suits(Model model) =>
        model is { Footprint: Footprint.Local, NeedsFlow: false } and not LinkModel
        && model.Extents.Count <= HoppingPolynomial.MostDirections;

    private static bool IsToBeTuned(TuningContext context) =>
        Suits(context.Model)
        && context.Given.MayHaveMetric
        && (context.Given.Metric is not null || Box.VolumeOf(context.Model.Extents) >= FewestSites);

    private static Metric Measure(TuningContext context, Scales scales)
    {
        int configurations = (int)Math.Min(SitesToSee / Box.VolumeOf(context.Model.Extents), MostConfigurations);
        var round = new Round(Stage, scales.PlainHmc, [new SpectrumMeter()], Share: 0);
        Tally tally = context.Rounds.Run(round with { IsThermalisation = true, AtLeast = configurations });
        return MetricFit.Of(tally, context.Model.Extents, context.Given.MetricWeights);
    }

    private static Scales Rescale(TuningContext context, Scales scales, Metric metric)
    {
        Instrument[] instruments = [new CurvatureMeter(), new LapseMeter(), new ZeroModeMeter()];
        Round NewRound(Stride stride, double share) =>
            new(Stage, new RealSurfaceSettings(stride) { Metric = metric }, instruments, share) { IsThermalisation = true };
        double PeriodIn(Tally tally) => Math.Exp(-tally[CurvatureMeter.LogCurvature].MeanOr(0) / 2);

        Tally tally = context.Rounds.Run(NewRound(scales.Stride, share: 0));
        var length = new TrajectoryLength(context.Model, Length * PeriodIn(tally))
        {
            UnitOfZeroMode = metric.RootAt(1),
            LongestFactor = LongestFactor,
        };
        double size = FirstAngle * PeriodIn(tally) / Math.Pow(context.Model.Variables, 0.25);
        Stride Current() => new(Round.Tidy(size), new StrideTuner(size).Steps(length.Value), Stride.UsualJitter);
        for (int i = 0; i < (context.IsBare ? 0 : TuningRounds); i++)
        {
            tally = context.Rounds.Run(NewRound(Current(), Share) with { AtLeast = FewestTrajectories });
            size *= StrideTuner.Factor(tally);
            length.LearnSlowest(tally);
        }

        Survey survey = scales.RealSurface with { StepSize = size, LogLapse = tally[LapseMeter.LogLapse].MeanOr(0), Cost = 1 / size };
        return scales with { Length = length, Curvature = Math.Pow(PeriodIn(tally), -2), RealSurface = survey };
    }
}
