using LatticeWV.Lattices;
using LatticeWV.Manifolds;
using LatticeWV.Sampling;

namespace LatticeWV.Methods.Sectors;

internal sealed record SectorSumSettings(Stride Stride) : TunedSettings(Stride)
{
    public override Transition Bind(Sampler sampler) => new SectorSumTransition(sampler, Stride);

    public override SamplerWishes SpellOut(SamplerWishes given) =>
        Stride.SpellOut(given) with { Method = Method.SectorSum, FlowTime = [0] };
}

/// <summary>Plain HMC on the potential of a <see cref="SectorSum"/>.</summary>
internal sealed class SectorSumTransition : ConstrainedTransition
{
    // Nothing is solved here. Only a chain that comes down from a flowed surface needs a Jacobian, and a rough one does.
    private static readonly SamplerWishes Plain = new() { Solver = Solver.Accelerated };

    private readonly Sampler _sampler;
    private readonly SummedSurface _surface;

    public SectorSumTransition(Sampler sampler, Stride stride)
        : base(sampler, Numerics.Of(sampler.Model, Plain), stride)
    {
        (_sampler, Sum) = (sampler, new SectorSum(sampler.Model, sampler.Action));
        _surface = new SummedSurface(Dynamics.Frame, Sum, Dynamics.Workspace);
    }

    public SectorSum Sum { get; }

    public override bool Settle(ChainState chain) => Carry(chain, [0]);

    public override Update Advance(ChainState chain, RandomStream random, double slack)
    {
        double t = 0;
        Trajectory trajectory = Dynamics.Hmc.Run(_surface, chain.X, ref t, Stride, random, slack);
        Sum.Centre(chain.X);
        return new Update(t, trajectory);
    }

    public override Measurement Measure(ChainState chain, RandomStream random)
    {
        Sum.EvaluateDirectly(chain.X);
        return new Measurement(Sum.Weight, _sampler.Action.Value(chain.X), Sum.Mean(chain.X, _sampler.Observe), FlowError: 0, 0, 0);
    }

    public override Complex MeanAt(Field z, Func<Field, Complex> quantity) => Sum.Mean(z, shifted => [quantity(shifted)])[0];

    private sealed class SummedSurface(Frame frame, SectorSum sum, Workspace workspace) : RealSurface(frame, workspace)
    {
        public override double Potential => sum.Potential;

        public override Field Gradient { get; } = workspace.Take();

        public override bool MoveTo(Field x, double t)
        {
            if (!base.MoveTo(x, t))
            {
                return false;
            }

            sum.Evaluate(x);
            sum.Gradient(x, Gradient);
            return double.IsFinite(Gradient.Dot(Gradient));
        }
    }
}
