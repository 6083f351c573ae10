using LatticeWV.Geometries;
using LatticeWV.Lattices;

namespace LatticeWV.Models;

/// <summary>
/// A <see cref="LocalModel"/> whose sites have SU(2) or SU(3) matrices, which <see cref="Site{T}.Link"/> gives. The integral over
/// each is with the Haar measure, and the flow takes it into SL(N, C).
/// </summary>
public abstract class LinkModel : LocalModel
{
    /// <summary>The N of SU(N): 2 or 3.</summary>
    public abstract int Colours { get; }

    /// <summary>The matrices at each site. Unless overridden, there is one for each direction.</summary>
    public virtual int Links => Extents.Count;

    /// <summary>The real variables that each site has beside them, which are x[0] and onwards.</summary>
    public virtual int Scalars => 0;

    /// <summary>
    /// Whether S keeps its value under U_ν(x) → g(x) U_ν(x) g(x + ν)⁻¹, which <c>latticewv check</c> then tests.
    /// Unless overridden, it is taken to where there is a link for each direction and no scalar.
    /// </summary>
    public virtual bool IsGaugeInvariant => Links == Extents.Count && Scalars == 0;

    /// <summary>The numbers stored for each site: the scalars, and then the elements of each link, by rows.</summary>
    public sealed override int Components => Shape.Components;

    internal LinkShape Shape => new(Colours, Links, Scalars);

    internal sealed override int Coordinates => Shape.Coordinates;

    internal sealed override Geometry CreateGeometry(Lattice lattice) => new LinkGeometry(lattice, Shape);
}
