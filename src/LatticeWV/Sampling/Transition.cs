using LatticeWV.Flows;
using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Sampling;

/// <summary>
/// One method's update of a Markov chain, and the weight that goes with it. Collective over the lattice's workers.
/// Disposing hands its fields back to the lattice.
/// </summary>
internal abstract class Transition : IDisposable
{
    /// <summary>One that stands in for the model's, whose determinants would be too dear. It has no ln det D in its value.</summary>
    public virtual LatticeAction? NoisyAction => null;

    /// <summary>Whether its measurements hold the <see cref="Monitoring.Monitors"/> already.</summary>
    public virtual bool MeasuresMonitors => false;

    /// <summary>Brings a chain of warm-up from wherever it stands to where these settings want it. False if it cannot get there.</summary>
    public abstract bool Settle(ChainState chain);

    /// <summary>One step of the chain. It depends on the chain and the random numbers alone.</summary>
    /// <param name="slack">See <see cref="Hmc.Run"/>.</param>
    public abstract Update Advance(ChainState chain, RandomStream random, double slack);

    /// <summary>The observables and their weight F.</summary>
    public abstract Measurement Measure(ChainState chain, RandomStream random);

    /// <summary>F at the chain's point, if the method itself gives the density zeros that can wall in one sign of F. Else NaN.</summary>
    public virtual Complex WeightWithWalls(ChainState chain) => double.NaN;

    /// <summary>Promises that from now on each update is measured, has no slack, and is all that moves its chain.</summary>
    public virtual void ExpectRows()
    {
    }

    /// <summary>The point z that a chain stands for.</summary>
    public abstract void Flow(ChainState chain, Field z);

    /// <summary>The flow's field in the geometry in which <see cref="DrawTangent"/> draws. Null if the method has no tangents.</summary>
    public virtual FlowField? TangentField => null;

    /// <summary>A tangent of the chain's surface, in a random direction. Returns false if there is none to be had here.</summary>
    public virtual bool DrawTangent(ChainState chain, RandomStream random, Field u) => false;

    /// <summary>What the row just measured holds of a quantity, at its point z. A method may sum over several points.</summary>
    public virtual Complex[] MeanAt(Field z, Func<Field, Complex[]> quantities) => quantities(z);

    public abstract void Dispose();
}
