using System.Runtime.CompilerServices;
using LatticeWV.Lattices;
using LatticeWV.Models.Nonlocal;

namespace LatticeWV.Models.Fermions;

/// <summary>Copies between fields of values and the elements of one worker's blocks, which are in the order [site, position].</summary>
internal sealed unsafe class ElementTable(Position[] positions, Lattice lattice)
{
    private readonly Dictionary<BlockOperator, Share[]> _shares = [];
    private readonly (int Block, int Lane)[] _places = [.. Enumerable.Range(0, lattice.Layout.Sites).Select(lattice.Layout.Place)];

    public int PerSite => positions.Length;

    public int Length => PerSite * _places.Length;

    /// <summary>The elements of an operator, with zero at the positions that it lacks.</summary>
    [MethodImpl(PackedComplex.Kernel)]
    public void Read(BlockOperator matrix, Field values, Span<Complex> elements)
    {
        elements.Clear();
        Share[] shares = SharesOf(matrix);
        for (int site = 0; site < _places.Length; site++)
        {
            double* own = values.DataToRead + OffsetOf(site, values);
            Span<PackedComplex> block = PackedComplex.View(elements.Slice(site * PerSite, PerSite));
            foreach (ref readonly Share share in shares.AsSpan())
            {
                block[share.Element] += share.Factor * PackedComplex.Of(own[share.Offset], own[share.Offset + SiteLayout.Lanes]);
            }
        }
    }

    /// <summary>The transpose of that: from derivatives by the elements to those by the fermion's values.</summary>
    [MethodImpl(PackedComplex.Kernel)]
    public void PullBack(Fermion fermion, ReadOnlySpan<Complex> slopes, Field weights)
    {
        Share[] shares = SharesOf(fermion.Operator);
        SiteLayout layout = weights.Lattice.Layout;
        double* data = weights.Data;
        (int first, int count) = fermion.Values.GetOffsetAndLength(weights.Lattice.Components);
        for (int block = 0; block < layout.Blocks; block++)
        {
            new Span<double>(data + (long)block * layout.BlockLength + OffsetOf(first), OffsetOf(count)).Clear();
        }

        for (int site = 0; site < _places.Length; site++)
        {
            double* own = data + OffsetOf(site, weights);
            ReadOnlySpan<PackedComplex> block = PackedComplex.View(slopes.Slice(site * PerSite, PerSite));
            foreach (ref readonly Share share in shares.AsSpan())
            {
                PackedComplex slope = share.Factor * block[share.Element];
                own[share.Offset] += slope.Real;
                own[share.Offset + SiteLayout.Lanes] += slope.Imaginary;
            }
        }
    }

    private static int OffsetOf(int component) => 2 * component * SiteLayout.Lanes;

    private long OffsetOf(int site, Field field) => (long)_places[site].Block * field.Lattice.Layout.BlockLength + _places[site].Lane;

    private Share[] SharesOf(BlockOperator matrix) => _shares.TryGetValue(matrix, out Share[]? known) ? known : _shares[matrix] =
        [.. matrix.Entries.Select(entry => new Share(entry.Factor, Array.IndexOf(positions, entry.Position), OffsetOf(entry.Value)))];

    private readonly record struct Share(PackedComplex Factor, int Element, int Offset);
}
