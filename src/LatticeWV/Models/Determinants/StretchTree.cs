using System.Runtime.InteropServices;
using LatticeWV.Solvers;

namespace LatticeWV.Models.Determinants;

/// <summary>
/// Cuts time into pieces, and joins them into a whole cycle from the start of each. A cycle is the suffix from its piece and
/// then the prefix before it, so n pieces take fewer than 3n joins.
/// </summary>
internal sealed class StretchTree(LatticeFermion fermion)
{
    // Bounds on ln(condition number): of the slices through which G is wrapped, which are all of a piece but its last, and of the
    // whole piece, which is inverted. Longer pieces need fewer joins. On Hubbard lattices from U = 4 to 12, these keep the error
    // of the gradient below 1e-11, and that of the Hessian below 1e-9.
    private const double WidestWrapped = 15, WidestInverted = 28;

    private readonly List<Stretch> _all = [], _cycles = [], _suffixes = [];
    private int _count, _pieces;

    /// <summary>In order of time.</summary>
    public ReadOnlySpan<Stretch> Pieces => CollectionsMarshal.AsSpan(_all)[.._pieces];

    /// <summary>Each comes after its parts.</summary>
    public ReadOnlySpan<Stretch> Joins => CollectionsMarshal.AsSpan(_all)[_pieces.._count];

    /// <summary>All slices, once round from the start of a piece.</summary>
    public Stretch CycleFrom(Stretch piece) => _cycles[piece.Index];

    public void Build(TimeSlices f, MatrixPool pool, ComplexMatrix work)
    {
        _count = 0;
        for (int first = 0; first < fermion.Slices;)
        {
            first = Next().SetPiece(f, first, EndOfPiece(f, first), pool, work).Slices.End;
        }

        _pieces = _count;
        CollectionsMarshal.SetCount(_suffixes, _pieces);
        CollectionsMarshal.SetCount(_cycles, _pieces);
        _suffixes[^1] = Pieces[^1];
        for (int b = _pieces - 2; b > 0; b--)
        {
            _suffixes[b] = Next().SetJoin(Pieces[b], _suffixes[b + 1], pool, work);
        }

        Stretch prefix = Pieces[0];
        for (int b = 1; b < _pieces; b++)
        {
            _cycles[b] = Next().SetJoin(_suffixes[b], prefix, pool, work);
            prefix = Next().SetJoin(prefix, Pieces[b], pool, work);
        }

        _cycles[0] = prefix;
    }

    private int EndOfPiece(TimeSlices f, int first)
    {
        (int end, double spread) = (first + 1, f.Spread(first));
        while (end < fermion.Slices && spread <= WidestWrapped && spread + f.Spread(end) <= WidestInverted)
        {
            spread += f.Spread(end++);
        }

        return end;
    }

    private Stretch Next()
    {
        if (_count == _all.Count)
        {
            _all.Add(new Stretch(_count, fermion.Hopping.Identity));
        }

        return _all[_count++];
    }
}
