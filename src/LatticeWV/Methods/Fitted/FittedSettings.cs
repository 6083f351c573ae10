using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Methods.Fitted;

/// <param name="Theta">The weights of the <see cref="ShapeFunctions"/>, for each component, kind of loop or variable.</param>
/// <param name="Widths">Those of the functions, for each component. With 0, a component that is no angle is only shifted.</param>
internal sealed record FittedSettings(IReadOnlyList<double> Theta, IReadOnlyList<double> Widths, Stride Stride) : TunedSettings(Stride)
{
    /// <summary>The weights that the fit has found reason to move. Files do not hold them.</summary>
    public IReadOnlyList<bool> IsActive { get; init; } = [];

    public bool IsUniform => Theta.Count == ShapeFunctions.Count * Widths.Count;

    public override Transition Bind(Sampler sampler) => new FittedTransition(sampler, this);

    public override SamplerWishes SpellOut(SamplerWishes given) =>
        Stride.SpellOut(given) with { Method = Method.FittedHmc, FlowTime = [0], Surface = Theta, SurfaceWidths = Widths, Heat = Heat };

    public override double WorkOfSweep(Model model) => WorkEstimate.OfSweep(model) + FittedMap.WorkOf(model);
}
