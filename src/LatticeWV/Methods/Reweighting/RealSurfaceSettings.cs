using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Sampling;

namespace LatticeWV.Methods.Reweighting;

internal sealed record RealSurfaceSettings(Stride Stride) : TunedSettings(Stride)
{
    // Nothing is solved here. Only a chain that comes down from a flowed surface needs a Jacobian, and a rough one does.
    private static readonly SamplerWishes Plain = new() { Solver = Solver.Accelerated };

    /// <summary>For the stages of warm-up that prepare a flow.</summary>
    public Metric Metric { get; init; } = Metric.Identity;

    /// <inheritdoc cref="SamplerWishes.Heat"/>
    public double? Heat { get; init; }

    public override Transition Bind(Sampler sampler) =>
        new RealSurfaceTransition(sampler, Numerics.Of(sampler.Model, Plain) with { Metric = Metric }, Stride, Heat);

    public override SamplerWishes SpellOut(SamplerWishes given) =>
        Stride.SpellOut(given) with { Method = Method.Reweighting, FlowTime = [0], RowsNeeded = RowsNeeded, Heat = Heat };

    private sealed class RealSurfaceTransition(Sampler sampler, Numerics numerics, Stride stride, double? heat)
        : ConstrainedTransition(sampler, numerics, stride)
    {
        public override bool Settle(ChainState chain) => Carry(chain, [0]);

        public override Update Advance(ChainState chain, RandomStream random, double slack)
        {
            if (heat > 1)
            {
                new HeatedTrajectory(Dynamics, heat.Value, Stride).Run(chain.X, random.Skip(Hmc.Streams));
            }

            double t = 0;
            return new Update(t, Dynamics.Hmc.Run(Dynamics.RealSurface, chain.X, ref t, Stride, random, slack));
        }

        public override Measurement Measure(ChainState chain, RandomStream random) => MeasureOnSurface(chain.X, 0, random);
    }
}
