using LatticeWV.Analysis;
using LatticeWV.Methods.Reweighting;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Methods.Thimble;

/// <summary>Generalized-thimble HMC (Sect. 3): RATTLE on one surface Σ_t, with F = (det E/|det E|) exp(−i Im S).</summary>
internal sealed class ThimbleMethod : SamplingMethod
{
    public static ThimbleMethod Instance { get; } = new();

    public override Method Id => Method.GtHmc;

    public override string? FlowTimeProblem(IReadOnlyList<double> times) => times is [_] ? null : "must be one number for gt-hmc";

    public override TunedSettings Tune(TuningContext context, Scales scales)
    {
        (context, scales) = MetricStage.Run(context, scales);
        return Tune(context, scales, TopSurface.Choose(context, scales, needsSurveys: !context.IsStrideGiven, movesInTime: false));
    }

    public static TunedSettings Tune(TuningContext context, Scales scales, TopSurface top)
    {
        var stride = new StrideStage(context, scales.Length, top.Survey.StepSize);
        ThimbleSettings tuned = stride.Tune(new ThimbleSettings(top.T, top.Numerics, stride.Stride), top.T);
        return tuned with { Stride = tuned.Stride with { Spread = top.T == 0 ? context.Given.StepSpread ?? 1 : context.Spread } };
    }

    public override TunedSettings Read(Model model, SamplerWishes frozen) =>
        new ThimbleSettings(frozen.FlowTime.Tuned()[0], Numerics.Of(model, frozen), Stride.Of(frozen));

    public override Review Review(History history) => new ThimbleReview();
}
