using LatticeWV.Flows;
using LatticeWV.Lattices;
using LatticeWV.Manifolds;

namespace LatticeWV.Sampling;

/// <summary>What the paper's methods share: HMC with RATTLE on flowed surfaces, whose measure |dz| holds |det E|.</summary>
internal abstract class ConstrainedTransition(Sampler sampler, Numerics numerics, Stride stride) : Transition
{
    public Dynamics Dynamics { get; } = new(sampler.Model, sampler.Action, numerics);

    protected Stride Stride => stride;

    public override void Flow(ChainState chain, Field z) => Dynamics.Flow.Run(chain.X, chain.FlowTime, z);

    public override FlowField? TangentField => Dynamics.Flow.Field;

    public override bool DrawTangent(ChainState chain, RandomStream random, Field u)
    {
        Manifold surface = Dynamics.SurfaceAt(chain.FlowTime);
        Dynamics.Frame.Geometry.DrawMomentum(random, u);
        return surface.MoveTo(chain.X, chain.FlowTime) && surface.Project(u);
    }

    public override void Dispose() => Dynamics.Dispose();

    /// <summary>Brings a chain to these flow times, one for each replica.</summary>
    protected bool Carry(ChainState chain, IReadOnlyList<double> times) => new Transport(sampler, Dynamics, stride).Settle(chain, times);

    /// <summary>The observables on Σ_t, with F = (det E/|det E|) exp(−i Im S).</summary>
    protected Measurement MeasureOnSurface(Field x, double t, RandomStream random) =>
        Dynamics.Frame.Trace(x, t) ? MeasureHere(random) : throw Singular(random.Chain, t);

    /// <summary>The same where the frame stands.</summary>
    protected Measurement MeasureHere(RandomStream random)
    {
        Point here = Dynamics.Frame.Here;
        Complex action = sampler.Action.Value(here.Z);
        Complex[] observables = sampler.Observe(here.Z);
        Phase phase = Dynamics.JacobianPhase(random);
        double angle = phase.Angle - action.Imaginary;
        double flowError = Dynamics.Flow.RelativeError(here.X, here.T, here.Z);
        return new Measurement(Complex.FromPolarCoordinates(1, angle), action, observables, flowError, phase.Error, phase.SpectralAngle)
        {
            Angle = angle,
        };
    }

    protected static RunFailedException Singular(int chain, double t) =>
        new($"Chain {chain} stands where its flow to t = {t} is singular. Start a new run with a sampler.flow_time below that.");
}
