using System.Diagnostics.CodeAnalysis;
using LatticeWV.Lattices;
using LatticeWV.Models.Fermions;
using LatticeWV.Models.Local;

namespace LatticeWV.Models;

/// <summary>
/// A model of your own on a periodic lattice, whose action S = Σ_x L(x) is the same formula at every site. You write L, the blocks
/// of any Dirac operators, and the observables.
/// LatticeWV differentiates them, compiles them to SIMD code, and shares the lattice among threads and ranks.
/// </summary>
/// <remarks>
/// The two methods describe a formula, and are not called for each site or configuration. So they may branch on the model's
/// parameters, but cannot read the <see cref="IComplexNumber{T}.Value"/> of a variable.
/// </remarks>
[SuppressMessage("ApiDesign", "RS0022", Justification = "Model has no protected members for this class to expose.")]
public abstract class LocalModel : Model
{
    private LocalKernels? _kernels;

    /// <summary>What <see cref="Observe"/> measures, in the order in which it first names them.</summary>
    public sealed override IReadOnlyList<Observable> Observables => Kernels.Formula.Observables;

    internal sealed override Footprint Footprint => Plans.All(plan => plan.IsLocal) ? Footprint.Local : Footprint.WholeLattice;

    internal sealed override bool ReadsNeighbours => true;

    internal sealed override bool IsHomogeneous => Kernels.Formula.IsHomogeneous;

    internal sealed override bool HasEqualSites => Kernels.Formula.HasEqualSites;

    internal sealed override double SweepCost => Kernels.SweepCost + Plans.Sum(plan => plan.ForAction.HessianWork) / Variables;

    internal sealed override double GradientCost => Kernels.GradientCost + Plans.Sum(plan => plan.ForAction.GradientWork) / Variables;

    internal sealed override long BytesPerStage => (long)Plans.Sum(plan => plan.ForAction.BytesPerPoint);

    // With the fields of the blocks' values, of their weights and of the changes of both.
    internal sealed override double ActionBytes =>
        Plans.Sum(plan => plan.Bytes) + 4 * 16.0 * Kernels.Formula.Weights * Box.VolumeOf(Extents);

    internal sealed override int TermCount => Kernels.Formula.Terms.Length + Fermions.Length;

    internal sealed override bool TakesGuide => true;

    internal sealed override bool HasComplexGuide => Kernels.HasComplexGuide;

    internal sealed override int VariateSums => IsEntire ? Kernels.VariateFormulas.Count : 0;

    internal LocalKernels Kernels => _kernels ?? LazyInitializer.EnsureInitialized(ref _kernels, () => new(new Formula(this)));

    /// <summary>Those whose determinants its weight has.</summary>
    internal Fermion[] Fermions => Kernels.Formula.Fermions.All;

    private DeterminantPlan[] Plans => Kernels.Formula.Fermions.Plans;

    /// <summary>Adds the terms of L(x), for the weight exp(−S). Count each link or plaquette at one of its corners only.</summary>
    /// <param name="x">Any site.</param>
    /// <param name="action">Collects the terms.</param>
    public abstract void Action<T>(Site<T> x, ActionTerms<T> action)
        where T : unmanaged, IComplexNumber<T>;

    /// <summary>Names the observables, as holomorphic functions of the variables around a site.</summary>
    /// <param name="x">Any site.</param>
    /// <param name="measure">Collects the observables.</param>
    public abstract void Observe<T>(Site<T> x, Measurements<T> measure)
        where T : unmanaged, IComplexNumber<T>;

    internal sealed override Model? OnLattice(int[] extents) => SmallerCopies.Of(this, extents);

    internal sealed override LatticeAction Bind(Lattice lattice) =>
        Bind(lattice, (fermion, values) => new ExactDeterminant(fermion, values));

    /// <summary>The same with determinants of the caller's own. Collective.</summary>
    internal LatticeAction Bind(Lattice lattice, Func<Fermion, BlockValues, Determinant> newDeterminant) =>
        Fermions is [] ? new LocalAction(Kernels, lattice) : new FermionAction(Kernels, lattice, newDeterminant);
}
