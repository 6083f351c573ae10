using LatticeWV.Manifolds;
using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Methods.Worldvolumes;

/// <param name="Embedded">The size and number of the steps of the fixed-t trajectory that follows each one; null if none does.</param>
internal sealed record WorldvolumeSettings(
    FlowTimeWeight Weight, Bounce Bounce, Numerics Numerics, Stride Stride, (double Size, int Steps)? Embedded) : TunedSettings(Stride)
{
    /// <summary>The flow times that enter the estimates. The chain does not depend on them.</summary>
    public IReadOnlyList<double>? Window { get; init; }

    public static WorldvolumeSettings Read(Model model, SamplerWishes frozen) => new(
        WeightOf(frozen).Tuned(),
        frozen.Bounce,
        Numerics.Of(model, frozen, movesInTime: true),
        Stride.Of(frozen),
        frozen.Embedded ? (frozen.EmbeddedStepSize.Tuned(), frozen.EmbeddedSteps.Tuned()) : null)
    {
        Window = frozen.Window,
    };

    /// <summary>W(t), if the wishes hold all of it.</summary>
    public static FlowTimeWeight? WeightOf(SamplerWishes wishes) =>
        wishes is { FlowTime: [double t0, double t1], Tilt: { } tilt, C0: { } c0, C1: { } c1, D0: { } d0, D1: { } d1 }
            ? new FlowTimeWeight(t0, t1, tilt, new Wall(c0, d0), new Wall(c1, d1))
            : null;

    public override Transition Bind(Sampler sampler) => new WorldvolumeTransition(sampler, this);

    public override double WorkOfSweep(Model model) => Numerics.WorkOfSweep(model);

    public override double SweepsOfMeasurement(Model model) => Numerics.SweepsOfPhase(model);

    public override SamplerWishes SpellOut(SamplerWishes given) => Numerics.SpellOut(Stride.SpellOut(given)) with
    {
        Method = Method.WvHmc,
        FlowTime = [Weight.T0, Weight.T1],
        Tilt = Weight.Tilts,
        C0 = Weight.Lower.Height,
        C1 = Weight.Upper.Height,
        D0 = Weight.Lower.Depth,
        D1 = Weight.Upper.Depth,
        Bounce = Bounce,
        Embedded = Embedded is not null,
        EmbeddedStepSize = Embedded?.Size ?? given.EmbeddedStepSize,
        EmbeddedSteps = Embedded?.Steps ?? given.EmbeddedSteps,
        Window = Window,
    };
}
