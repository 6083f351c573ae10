using LatticeWV.Lattices;
using LatticeWV.Manifolds;
using LatticeWV.Sampling;

namespace LatticeWV.Tuning;

/// <summary>Measures something that tuning needs on each configuration of a round, and adds it to a tally. Collective.</summary>
internal abstract class Instrument
{
    public abstract void Read(Sighting sighting, Tally tally);
}

/// <summary>A chain between two trajectories of warm-up, as the instruments see it.</summary>
internal sealed class Sighting(Sampler sampler, ChainState chain)
{
    // Beyond the streams of any ladder of replicas, and of a measurement.
    private const int FirstStream = 3 << 18;

    private bool? _isTraced;
    private bool _hasJacobian;

    public Sampler Sampler => sampler;

    public ChainState Chain => chain;

    public RandomStream Random => sampler.Random(chain).Skip(FirstStream);

    /// <summary>Of a round that runs one of the paper's methods.</summary>
    public Dynamics Dynamics => ((ConstrainedTransition)sampler.Transition).Dynamics;

    /// <summary>Their frame at the chain's point, with z and ξ. Null if the flow is singular there.</summary>
    public Frame? Traced => (_isTraced ??= Dynamics.Frame.Trace(chain.X, chain.FlowTime)) ? Dynamics.Frame : null;

    /// <summary>The same, ready to solve with E.</summary>
    public Frame? WithJacobian
    {
        get
        {
            if (Traced is { } frame && !_hasJacobian)
            {
                frame.E.Refresh();
                _hasJacobian = true;
            }

            return Traced;
        }
    }
}
