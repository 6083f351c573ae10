using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Methods.Thimble;

internal sealed record ThimbleSettings(double T, Numerics Numerics, Stride Stride) : TunedSettings(Stride)
{
    public override Transition Bind(Sampler sampler) => new ThimbleTransition(sampler, this);

    public override double WorkOfSweep(Model model) => Numerics.WorkOfSweep(model);

    public override double SweepsOfMeasurement(Model model) => T == 0 ? 2 : Numerics.SweepsOfPhase(model);

    public override SamplerWishes SpellOut(SamplerWishes given) =>
        Numerics.SpellOut(Stride.SpellOut(given)) with { Method = Method.GtHmc, FlowTime = [T] };

    /// <summary>Algorithm 3.</summary>
    private sealed class ThimbleTransition(Sampler sampler, ThimbleSettings settings)
        : ConstrainedTransition(sampler, settings.Numerics, settings.Stride)
    {
        public override bool Settle(ChainState chain) => Carry(chain, [settings.T]);

        public override Update Advance(ChainState chain, RandomStream random, double slack)
        {
            double t = chain.FlowTime;
            return new Update(t, Dynamics.Hmc.Run(Dynamics.SurfaceAt(t), chain.X, ref t, Stride, random, slack));
        }

        public override Measurement Measure(ChainState chain, RandomStream random) => MeasureOnSurface(chain.X, chain.FlowTime, random);
    }
}
