using LatticeWV.Analysis;
using LatticeWV.Lattices;
using LatticeWV.Methods.Reweighting;
using LatticeWV.Methods.Thimble;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Methods.Worldvolumes;

/// <summary>Worldvolume HMC (Sect. 4): RATTLE on the union of the Σ_t, with F = α⁻¹ (det E/|det E|) exp(−i Im S).</summary>
internal sealed class WorldvolumeMethod : SamplingMethod
{
    public static WorldvolumeMethod Instance { get; } = new();

    public override Method Id => Method.WvHmc;

    public override bool HasWindow => true;

    public override string? FlowTimeProblem(IReadOnlyList<double> times) => times is [_, _] ? null : "must be [T0, T1] for wv-hmc";

    public override IEnumerable<(string Key, string Cause)> Problems(Model model, SamplerWishes wishes)
    {
        if (model.IsReal)
        {
            yield return ("method", "cannot be wv-hmc for a real action: the flow stays in the real surface, so the lapse is zero and "
                + "there is no worldvolume. There is no sign problem either: use method = \"auto\" and leave out flow_time");
        }

        if (!model.IsReal && model.WhyFlowStaysReal is { } reason)
        {
            yield return ("method", $"cannot be wv-hmc, as there is no worldvolume: {reason}");
        }

        if (wishes is { Window: [double from, double to], FlowTime: [double t0, double t1] } && from < to && (to <= t0 || from >= t1))
        {
            yield return ("window", "must overlap flow_time, or no configuration would enter the estimates");
        }
    }

    public override TunedSettings Tune(TuningContext context, Scales scales)
    {
        (context, scales) = MetricStage.Run(context, scales);
        bool needsSurveys = !context.IsStrideGiven || context.Given.Tilt is null;
        return Tune(context, scales, TopSurface.Choose(context, scales, needsSurveys, movesInTime: true));
    }

    public static TunedSettings Tune(TuningContext context, Scales scales, TopSurface top)
    {
        top = top with { Numerics = top.Numerics with { Solver = Numerics.Of(context.Model, context.Given, movesInTime: true).Solver } };
        WorldvolumeSettings tuned = new WorldvolumeStage(context, scales.Length, top, top.Foot(context, scales)).Run();
        return tuned with { Stride = tuned.Stride with { Spread = context.Spread } };
    }

    public override TunedSettings Read(Model model, SamplerWishes frozen) => WorldvolumeSettings.Read(model, frozen);

    public override long BytesPerWorker(Model model, Decomposition decomposition, SamplerWishes wishes) =>
        WorkEstimate.RattleBytes(model, decomposition, wishes, movesInTime: true, needsDense: false);

    public override Window WindowOf(SamplerWishes used) =>
        (used.Window ?? used.FlowTime) is [double from, double to] ? new Window(from, to) : Window.Everything;

    public override Review Review(History history) => WorldvolumeSettings.WeightOf(history.Settings) is { } weight
        ? new WorldvolumeReview(FlowTimeProfile.Of(history, weight))
        : new Review();
}
