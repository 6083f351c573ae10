using System.Runtime.CompilerServices;
using LatticeWV.Lattices;

namespace LatticeWV.Methods.Langevin.Quarks;

/// <summary>All sites of a lattice, or those of one parity, as a lattice of their own.</summary>
/// <remarks>
/// A half has every other site along the last direction. In any other direction, a site's neighbours in the other half lie where they
/// would on a whole lattice. In the last, one of the two has the site's own place.
/// </remarks>
internal sealed unsafe class Sublattice
{
    private readonly Lattice _whole;

    // For each site, the one of the whole lattice that it stands for.
    private readonly int[] _sites;

    private Sublattice(Lattice whole, Lattice own, int? parity)
    {
        (_whole, Lattice, IsHalf) = (whole, own, parity is not null);
        Box box = whole.Box;
        int ParityOf(int site) => box.Origin.Index().Sum(origin => origin.Item + box.Coordinate(site, origin.Index)) % 2;
        _sites = [.. Enumerable.Range(0, whole.Layout.Sites).Where(site => parity is null || ParityOf(site) == parity)];
    }

    public Lattice Lattice { get; }

    public bool IsHalf { get; }

    public static Sublattice All(Lattice lattice) => new(lattice, lattice, parity: null);

    /// <summary>Null unless the lattice is bipartite, and every worker has an even length in the last direction. Collective.</summary>
    public static (Sublattice Even, Sublattice Odd)? Halves(Lattice lattice)
    {
        (int[] extents, int[] grid) = (lattice.Extents, lattice.Decomposition.Grid);
        if (extents.Any(extent => extent % 2 != 0) || extents[^1] % (2 * grid[^1]) != 0)
        {
            return null;
        }

        var halved = new Decomposition([.. extents[..^1], extents[^1] / 2], grid);
        var half = new Lattice(halved, lattice.Components, lattice.Communicator, hasNeighbours: true);
        return (new Sublattice(lattice, half, parity: 0), new Sublattice(lattice, half, parity: 1));
    }

    /// <summary>All bits set in the lanes of a block whose sites are the second of their pairs along the last direction.</summary>
    public Vector<long> IsSecond(int block)
    {
        IEnumerable<int> sites = Enumerable.Range(0, SiteLayout.Lanes).Select(lane => Lattice.Layout.SiteAt(block, lane));
        return new([.. sites.Select(site => site < 0 ? 0L : -(_sites[site] % 2))], 0);
    }

    /// <summary>For each site, where it lies in a field of this lattice, and where in one of the whole.</summary>
    /// <param name="behind">A direction, in which the site one step back is meant in the whole. It may lie in the halo.</param>
    public Place[] Places(int? behind = null) => [.. _sites.Select((site, own) =>
    {
        ((int ownBlock, int ownLane), (int block, int lane)) = (Lattice.Layout.Place(own), _whole.Layout.Place(site));
        int entry = behind is { } direction ? _whole.Stencil!.Neighbours[2 * (block * _whole.Extents.Length + direction) + 1] : block;
        return entry >= 0
            ? new Place(ownBlock, ownLane, entry, lane)
            : new Place(ownBlock, ownLane, ~entry, (lane + SiteLayout.Lanes - 1) % SiteLayout.Lanes);
    })];

    /// <summary>Copies some components of each place from the whole lattice, or back to it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Copy(Place[] places, Range components, Field part, Field whole, bool toWhole = false)
    {
        (int first, int count) = components.GetOffsetAndLength(part.Lattice.Components);
        nint lanes = SiteLayout.Lanes, length = part.Lattice.Layout.BlockLength, span = 2 * count * lanes;
        double* own = part.Data + 2 * first * lanes, all = whole.Data + 2 * first * lanes;
        foreach (Place place in places)
        {
            double* from = all + place.WholeBlock * length + place.WholeLane, to = own + place.Block * length + place.Lane;
            if (toWhole)
            {
                double* target = from;
                from = to;
                to = target;
            }

            for (nint plane = 0; plane < span; plane += 2 * lanes)
            {
                (to[plane], to[plane + lanes]) = (from[plane], from[plane + lanes]);
            }
        }
    }

    internal readonly record struct Place(int Block, int Lane, int WholeBlock, int WholeLane);
}
