using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Methods.Sectors;

internal sealed record SectorSumSettings(Stride Stride) : TunedSettings(Stride)
{
    /// <inheritdoc cref="SamplerWishes.Flattening"/>
    public double Flattening { get; init; }

    /// <summary>The constant in ln F, which keeps F near 1.</summary>
    public double Offset { get; init; }

    /// <inheritdoc cref="SamplerWishes.SideSamples"/>
    public int SideSamples { get; init; }

    public static SectorSumSettings Read(SamplerWishes frozen) => new(Stride.Of(frozen))
    {
        Flattening = frozen.Flattening ?? 0,
        Offset = frozen.FitOffset ?? 0,
        SideSamples = frozen.SideSamples ?? 0,
    };

    public override Transition Bind(Sampler sampler) => new SectorSumTransition(sampler, this);

    /// <summary>Beside each gradient, the action is found at one node, and each of the shifts takes an exponential.</summary>
    public override double WorkOfSweep(Model model) => 2 * WorkEstimate.OfSweep(model) + 3 * WorkEstimate.OfStep(model);

    public override double SweepsOfMeasurement(Model model) => (1 + SideSamples) * 16;

    public override SamplerWishes SpellOut(SamplerWishes given) => Stride.SpellOut(given) with
    {
        Method = Method.SectorSum,
        FlowTime = [0],
        ControlVariates = given.ControlVariates ?? true,
        Flattening = Flattening > 0 ? Flattening : given.Flattening,
        FitOffset = Flattening > 0 ? Offset : given.FitOffset,
        SideSamples = SideSamples > 0 ? SideSamples : given.SideSamples,
    };
}
