using LatticeWV.Analysis;
using LatticeWV.Lattices;
using LatticeWV.Methods.Reweighting;
using LatticeWV.Methods.Thimble;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Methods.Tempering;

/// <summary>The tempered Lefschetz thimble method (Sect. 2): GT-HMC replicas on a ladder of flow times.</summary>
internal sealed class TemperingMethod : SamplingMethod
{
    private const int MostRungs = 1000;

    // The last rounds keep the ladder, so that the replicas end in equilibrium on it.
    private const int RoundsOnFinalLadder = 2;

    public static TemperingMethod Instance { get; } = new();

    public override Method Id => Method.Tlt;

    public override string? FlowTimeProblem(IReadOnlyList<double> times) =>
        times.Count is >= 2 and <= MostRungs ? null : $"must be [T0, T1] or a ladder of up to {MostRungs} times for tlt";

    public override IEnumerable<(string Key, string Cause)> Problems(Model model, SamplerWishes wishes) =>
        DenseProblem(model) is { } cause && !wishes.AsksForDense ? [("method", cause)] : [];

    public override TunedSettings Tune(TuningContext context, Scales scales)
    {
        double? heat = RealSurfaceStarts.Run(context, scales).Heat;
        (context, scales) = MetricStage.Run(context, scales);
        TopSurface top = TopSurface.Choose(context, scales, needsSurveys: !context.IsStrideGiven, movesInTime: false);
        IReadOnlyList<double>? givenLadder = context.Given.FlowTime is { Count: > 2 } whole ? whole : null;
        IReadOnlyList<double> ladder = givenLadder ?? LadderTuning.First(top.Foot(context, scales, mustBeReal: heat > 1), top.T);
        var stride = new StrideStage(context, scales.Length, top.Survey.StepSize);
        Tally seen = new();
        for (int left = stride.Rounds; left > 0; left--)
        {
            var settings = new LadderSettings(ladder, top.Numerics, stride.Stride) { Heat = heat };
            Tally tally = stride.Run(settings, top.T, new SwapMeter(), new OvershootMeter(ladder, scales.Curvature));
            seen = seen.Plus(tally);
            ladder = givenLadder is null && left > RoundsOnFinalLadder ? LadderTuning.Improve(ladder, tally) : ladder;
        }

        if (context.Given.FlowTime is not null && OvershootMeter.Objection(seen, top.T) is { } objection)
        {
            throw new RunFailedException(objection);
        }

        return new LadderSettings(ladder, top.Numerics, stride.Stride with { Spread = context.Spread }) { Heat = heat };
    }

    public override TunedSettings Read(Model model, SamplerWishes frozen) =>
        new LadderSettings(frozen.FlowTime.Tuned(), Numerics.Of(model, frozen), Stride.Of(frozen)) { Heat = frozen.Heat };

    public override long BytesPerWorker(Model model, Decomposition decomposition, SamplerWishes wishes) =>
        WorkEstimate.RattleBytes(model, decomposition, wishes, movesInTime: false, needsDense: true);

    public override Review Review(History history) => new LadderReview(history);
}

internal sealed record LadderSettings(IReadOnlyList<double> Ladder, Numerics Numerics, Stride Stride) : TunedSettings(Stride)
{
    /// <inheritdoc cref="SamplerWishes.Heat"/>
    public double? Heat { get; init; }

    public override Transition Bind(Sampler sampler) => new LadderTransition(sampler, this);

    public override SamplerWishes SpellOut(SamplerWishes given) =>
        Numerics.SpellOut(Stride.SpellOut(given)) with { Method = Method.Tlt, FlowTime = Ladder, Heat = Heat };
}
