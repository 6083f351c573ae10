using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Methods.Reweighting;

internal sealed record RealSurfaceSettings(Stride Stride) : TunedSettings(Stride)
{
    /// <summary>For the stages of warm-up that prepare a flow.</summary>
    public Metric Metric { get; init; } = Metric.Identity;

    public override Transition Bind(Sampler sampler) => new RealSurfaceTransition(sampler, this);

    public override SamplerWishes SpellOut(SamplerWishes given) =>
        Stride.SpellOut(given) with { Method = Method.Reweighting, FlowTime = [0], Heat = Heat };

    public override double WorkOfSweep(Model model) => WorkEstimate.OfSweep(model, Metric);

    private sealed class RealSurfaceTransition(Sampler sampler, RealSurfaceSettings settings)
        : ConstrainedTransition(sampler, Numerics.Plain(sampler.Model, settings.Metric), settings.Stride)
    {
        public override bool Settle(ChainState chain) => Carry(chain, [0]);

        public override Update Advance(ChainState chain, RandomStream random, double slack) =>
            new(0, Dynamics.MoveInRealVariables(Dynamics.RealSurface, chain.X, settings, random, slack));

        public override Measurement Measure(ChainState chain, RandomStream random) => MeasureOnSurface(chain.X, 0, random);
    }
}
