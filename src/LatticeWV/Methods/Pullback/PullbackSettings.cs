using LatticeWV.Geometries;
using LatticeWV.Methods.Pullback.RealTime;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Methods.Pullback;

/// <param name="Probes">Null for the dense determinant.</param>
internal sealed record PullbackSettings(Metric Metric, FlowSchedule Schedule, ProbePlan? Probes, Stride Stride) : TunedSettings(Stride)
{
    /// <summary>A step of a trajectory goes through the map and back, and takes the gradient of J.</summary>
    public const double PushesPerStep = 2.3;

    /// <summary>For warm-up: the rounds to which J is fitted.</summary>
    public IReadOnlyList<Scatter> FitRows { get; init; } = [];

    /// <summary>For warm-up: whether a <see cref="Miniature"/> gave the map and J.</summary>
    public bool IsFromMiniature { get; init; }

    /// <summary>The weights of J on the <see cref="PathSums"/>. Those that are missing count as zero.</summary>
    public IReadOnlyList<double> Fit { get; init; } = [0];

    /// <summary>The constant in J, which keeps F near 1.</summary>
    public double Offset { get; init; }

    /// <inheritdoc cref="SamplerWishes.SectorHops"/>
    public bool Hops { get; init; }

    public static PullbackSettings Read(SamplerWishes frozen)
    {
        var schedule = new FlowSchedule(frozen.FlowTime.Tuned()[0], frozen.BackSteps.Tuned(), frozen.FlowSteps.Tuned())
        {
            Guide = new Guide(frozen.Guide?.Factors ?? []),
        };
        ProbePlan? probes = frozen.Phase == PhaseMethod.Dense ? null : new ProbePlan(
            frozen.LogPolynomial.Tuned(),
            new ProbeLevel(ProbePattern.Of(frozen).Tuned(), frozen.ProbeMeans.Tuned()),
            frozen.RemainderMeans.Tuned(),
            frozen.LogSteps.Tuned());
        return new PullbackSettings(MetricWish.Of(frozen) ?? Metric.Identity, schedule, probes, Stride.Of(frozen))
        {
            Fit = frozen.Fit.Tuned(),
            Offset = frozen.FitOffset.Tuned(),
            Hops = frozen.SectorHops ?? false,
        };
    }

    /// <summary>Taken at once, the map of some site would fold. To first order J is proportional to the flow time.</summary>
    public override IEnumerable<TunedSettings> Approach() =>
        from part in (double[])[0.5, 0.8]
        select this with { Schedule = Schedule with { T = part * Schedule.T }, Fit = [.. Fit.Select(weight => part * weight)] };

    public override Transition Bind(Sampler sampler) => new PullbackTransition(sampler, this);

    public override double WorkOfSweep(Model model) =>
        WorkEstimate.OfSweep(model, Metric) + (model.NeedsFlow ? WaveFilter.WorkFor(model.Extents, model.Components) : 0);

    public override double SweepsOfMeasurement(Model model) => Probes is { } plan
        ? Schedule.Sweeps * plan.Pushes(plan.Main.Pattern.ColoursOn(model.Extents), model.Coordinates)
        : WorkEstimate.DenseDeterminantSweeps(model, Schedule.Sweeps);

    public double PushesOfMeasurement(Model model) => SweepsOfMeasurement(model) / Schedule.Sweeps;

    public double WorkOfMeasurement(Model model) => SweepsOfMeasurement(model) * WorkOfSweep(model);

    public override SamplerWishes SpellOut(SamplerWishes given) => MetricWish.SpellOut(Metric, Stride.SpellOut(given)) with
    {
        Method = Method.PullbackHmc,
        FlowTime = [Schedule.T],
        BackSteps = Schedule.BackSteps,
        FlowSteps = Schedule.ForwardSteps,
        Guide = Schedule.Guide.IsNone && given.Guide is null ? null : new GuideWish(Schedule.Guide.Factors),
        Fit = Fit,
        FitOffset = Offset,
        SectorHops = Hops ? true : given.SectorHops,
        Phase = Probes is null ? PhaseMethod.Dense : PhaseMethod.Probing,
        ProbeDistance = Probes?.Main.Pattern.Distance ?? given.ProbeDistance,
        ProbeColours = Probes?.Main.Pattern.Colours ?? given.ProbeColours,
        ProbeStretch = Probes?.Main.Pattern.Stretch ?? given.ProbeStretch,
        ProbeMeans = Probes?.Main.Means ?? given.ProbeMeans,
        RemainderMeans = Probes?.RemainderMeans ?? given.RemainderMeans,
        LogPolynomial = Probes?.Polynomial ?? given.LogPolynomial,
        LogSteps = Probes?.LogSteps ?? given.LogSteps,
    };
}
