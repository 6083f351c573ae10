using LatticeWV.Lattices;
using LatticeWV.Manifolds;
using LatticeWV.Sampling;

namespace LatticeWV.Methods.Worldvolumes;

/// <summary>Algorithm 6, followed by a trajectory at fixed t, which can take larger steps (after arXiv:2508.02659).</summary>
internal sealed class WorldvolumeTransition : ConstrainedTransition
{
    private readonly WorldvolumeSettings _settings;
    private readonly WorldvolumeSlice _slice;

    public WorldvolumeTransition(Sampler sampler, WorldvolumeSettings settings)
        : base(sampler, settings.Numerics, settings.Stride)
    {
        _settings = settings;
        Worldvolume = Dynamics.NewWorldvolume(settings.Weight, settings.Bounce);
        _slice = new WorldvolumeSlice(Dynamics.Frame, Dynamics.Constraint);
    }

    public Worldvolume Worldvolume { get; }

    public override bool Settle(ChainState chain)
    {
        (FlowTimeWeight weight, double t) = (_settings.Weight, chain.FlowTime);
        return Carry(chain, [weight.Allows(t) ? t : Math.Clamp(t, weight.T0, weight.T1)]);
    }

    public override Update Advance(ChainState chain, RandomStream random, double slack)
    {
        double t = chain.FlowTime;
        Trajectory main = Dynamics.Hmc.Run(Worldvolume, chain.X, ref t, Stride, random, slack);
        Trajectory? embedded = _settings.Embedded is var (size, steps)
            ? Dynamics.Hmc.Run(_slice, chain.X, ref t, Stride with { Size = size, Steps = steps }, random.Skip(Hmc.Streams), slack)
            : null;
        chain.FlowTime = t;
        return new Update(t, main, embedded);
    }

    public override Measurement Measure(ChainState chain, RandomStream random)
    {
        if (!Worldvolume.MoveTo(chain.X, chain.FlowTime))
        {
            throw Singular(chain.Index, chain.FlowTime);
        }

        double lapse = Dynamics.Frame.Lapse;
        Measurement onSurface = MeasureHere(random);
        return onSurface with { Weight = onSurface.Weight / lapse };
    }
}
