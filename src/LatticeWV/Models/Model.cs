using LatticeWV.Geometries;
using LatticeWV.Lattices;

namespace LatticeWV.Models;

/// <summary>A holomorphic action S(z) with its observables. Immutable, so one model serves every chain.</summary>
public abstract class Model
{
    private const int FewestSitesWithLongWaves = 64;

    private protected Model()
    {
    }

    /// <summary>The shape of the lattice, time first.</summary>
    public abstract IReadOnlyList<int> Extents { get; }

    /// <summary>The real variables at each site. A configuration is ordered [component, extents...].</summary>
    public virtual int Components => 1;

    /// <summary>What is measured on each configuration.</summary>
    public abstract IReadOnlyList<Observable> Observables { get; }

    /// <summary>Whether S is finite everywhere, so that no zeros of exp(−S) can cut a flowed surface into pieces.</summary>
    public virtual bool IsEntire => false;

    /// <summary>Whether S is real on the real surface, which leaves no sign problem and no worldvolume.</summary>
    public virtual bool IsReal => false;

    /// <summary>
    /// Whether the integral over real variables converges only by oscillating, as in real time. The real surface then cannot be
    /// sampled: warm-up starts on a flowed one, and every flow time stays above 0.
    /// </summary>
    public virtual bool NeedsFlow => false;

    /// <summary>Whether a component is an angle: exp(−S) and the observables then have the period 2π in it, at each site.</summary>
    /// <param name="component">From 0 up to, not including, <see cref="Components"/>.</param>
    public virtual bool IsAngle(int component) => false;

    /// <summary>How far the action's terms reach.</summary>
    internal virtual Footprint Footprint => Footprint.WholeLattice;

    /// <summary>Whether the action has the same couplings at every site, so that it binds to a lattice of any size.</summary>
    internal virtual bool IsHomogeneous => false;

    /// <summary>Whether symmetries take any site to any other. They may change the signs of a fermion's hops.</summary>
    internal virtual bool HasEqualSites => IsHomogeneous;

    /// <summary>
    /// The time of a sweep for each variable, where that of a hand-written SIMD stencil is 1. It is stated, never timed, so that
    /// the choices that rest on it repeat. The default is that of a tape.
    /// </summary>
    internal virtual double SweepCost => 8;

    /// <summary>The same for the gradient at a new point with the value there, which is all that a method without a flow needs.</summary>
    internal virtual double GradientCost => SweepCost;

    /// <summary>How many times quicker the Hessian multiplies a vector in a wide block than alone. It is stated too.</summary>
    internal virtual double BlockGain => 1;

    /// <summary>What warm-up still has to choose, if anything. Until then the model has a provisional value.</summary>
    internal virtual FreeParameter? FreeParameter => null;

    /// <summary>Why no flow leaves the real surface although the action is not real, and what to do about it. Null if it does.</summary>
    internal virtual string? WhyFlowStaysReal => null;

    /// <summary>About the memory that the action keeps for each stage of a flow, beside the field itself.</summary>
    internal virtual long BytesPerStage => 0;

    /// <summary>About what the action holds on the whole lattice for values, gradients and observables. A flow adds more.</summary>
    internal virtual double ActionBytes => BytesPerStage;

    /// <summary>Whether fields need halos.</summary>
    internal virtual bool ReadsNeighbours => Footprint == Footprint.Local;

    /// <summary>The real degrees of freedom at each site. A link has one fewer than it has components.</summary>
    internal virtual int Coordinates => Components;

    /// <summary>How many terms <see cref="LatticeAction.Terms"/> splits the action into.</summary>
    internal virtual int TermCount => 1;

    /// <summary>Whether its sweeps heed a <see cref="Stage.Guide"/>.</summary>
    internal virtual bool TakesGuide => false;

    /// <summary>Whether a guide's factors may be complex. Where a symmetry makes all estimates real, the best ones are too.</summary>
    internal virtual bool HasComplexGuide => false;

    /// <summary>How many sums Q give <see cref="LatticeAction.Variates"/>. Only a local action without singularities has any.</summary>
    internal virtual int VariateSums => 0;

    /// <summary>Whether it has variates, and the long waves which they remove.</summary>
    internal bool GainsFromVariates => VariateSums > 0 && HasLongWaves;

    internal bool HasLongWaves => Box.VolumeOf(Extents) >= FewestSitesWithLongWaves;

    /// <summary>Whether its variables are elements of SU(N).</summary>
    internal bool HasGroupLinks => Coordinates < Components;

    /// <summary>The paper's N, but that a link counts with all its components.</summary>
    internal long Variables => Components * Box.VolumeOf(Extents);

    /// <summary>The real degrees of freedom of the whole lattice.</summary>
    internal long Dimension => Coordinates * Box.VolumeOf(Extents);

    /// <summary>The components that are angles.</summary>
    internal int[] Angles => [.. Enumerable.Range(0, Components).Where(IsAngle)];

    /// <summary>Whether it has links or angles.</summary>
    internal bool HasCompactVariables => HasGroupLinks || Angles is not [];

    /// <summary>Whether it comes with this library, whose tests vouch for it.</summary>
    internal virtual bool IsBuiltIn => GetType().Assembly == typeof(Model).Assembly;

    /// <summary>One worker's part of the lattice. Collective.</summary>
    internal Lattice CreateLattice(ICommunicator communicator, int[] grid) =>
        new(new Decomposition([.. Extents], grid), Components, communicator, ReadsNeighbours);

    /// <summary>The whole lattice, for one worker.</summary>
    internal Lattice CreateLattice() => CreateLattice(SoloCommunicator.Instance, [.. Extents.Select(_ => 1)]);

    /// <summary>The same model with other extents. Null if it has no such form.</summary>
    internal virtual Model? OnLattice(int[] extents) => null;

    /// <summary>The space in which its configurations live.</summary>
    internal virtual Geometry CreateGeometry(Lattice lattice) => new FlatGeometry(lattice) { Angles = Angles };

    /// <summary>The kernels and work space for one worker.</summary>
    internal abstract LatticeAction Bind(Lattice lattice);
}
