using LatticeWV.Lattices;
using LatticeWV.Models.Nonlocal;

namespace LatticeWV.Models.Fermions;

/// <summary>A way to work out ln det D from the elements of D. It states its cost at once, however large the lattice.</summary>
internal abstract class DeterminantScheme
{
    /// <summary>The elements that each site has.</summary>
    public abstract Position[] Positions { get; }

    /// <summary>Of the value and the gradient on the whole lattice, in the unit of <see cref="Model.SweepCost"/> times variables.</summary>
    public abstract double GradientWork { get; }

    /// <summary>Of a product with the Hessian, once the gradient is known.</summary>
    public abstract double HessianWork { get; }

    /// <summary>What an expansion holds, over the whole lattice.</summary>
    public abstract double BytesPerPoint { get; }

    /// <summary>Builds the tables and the work space that one worker's expansions share. Collective.</summary>
    public abstract Func<Expansion> Prepare(Lattice lattice);
}
