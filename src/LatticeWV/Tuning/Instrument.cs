using LatticeWV.Lattices;
using LatticeWV.Manifolds;
using LatticeWV.Sampling;

namespace LatticeWV.Tuning;

/// <summary>Measures something that tuning needs on each configuration of a round, and adds it to a tally. Collective.</summary>
internal abstract class Instrument
{
    /// <summary>Whether it costs about as much as a measurement of the method.</summary>
    public virtual bool Measures => false;

    public abstract void Read(Sighting sighting, Tally tally);
}

/// <summary>A chain between two trajectories of warm-up, as the instruments see it.</summary>
/// <param name="progress">The part of the round that is over, from 0 to below 1.</param>
internal sealed class Sighting(Sampler sampler, ChainState chain, double progress) : IDisposable
{
    // Beyond the streams of any ladder of replicas, and of a measurement.
    private const int FirstStream = 3 << 18;

    private bool? _isTraced;
    private bool _hasJacobian;
    private Field? _z;

    public Sampler Sampler => sampler;

    public ChainState Chain => chain;

    public double Progress => progress;

    public RandomStream Random => sampler.Random(chain).Skip(FirstStream);

    /// <summary>The point that the chain stands for.</summary>
    public Field Z
    {
        get
        {
            if (_z is null)
            {
                sampler.Transition.Flow(chain, _z = sampler.Lattice.Borrow());
            }

            return _z;
        }
    }

    /// <summary>What a row would hold.</summary>
    public Measurement Measured => field ??= Measure();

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

    public void Dispose() => _z?.Dispose();

    // It may move the frame.
    private Measurement Measure()
    {
        (_isTraced, _hasJacobian) = (null, false);
        return sampler.Transition.Measure(chain, sampler.MeasurementRandom(chain));
    }
}
