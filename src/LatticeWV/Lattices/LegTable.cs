using System.Runtime.CompilerServices;

namespace LatticeWV.Lattices;

/// <summary>
/// <see cref="Stencil.Neighbours"/> for a kernel so light that decoding them would take most of its time. Lanes are runs along the
/// slowest direction of a slice, so only that one ever rotates, and it comes first. A block's row holds which of its two neighbours
/// rotate, and then the offset in doubles of each neighbour, forwards and backwards.
/// </summary>
internal sealed unsafe class LegTable
{
    public const int RotateAhead = 1, RotateBehind = 2;

    private readonly int[] _rows;

    public LegTable(int[] neighbours, SiteLayout layout)
    {
        int legs = neighbours.Length / layout.Blocks;
        int rotating = Math.Max(0, Array.FindIndex(neighbours, entry => entry < 0)) % legs / 2;
        Directions = [.. Enumerable.Range(0, legs / 2).OrderBy(direction => direction != rotating)];
        _rows = GC.AllocateArray<int>(layout.Blocks * RowLength(Directions.Length), pinned: true);
        for (int block = 0, next = 0; block < layout.Blocks; block++)
        {
            ReadOnlySpan<int> own = neighbours.AsSpan(block * legs, legs);
            _rows[next++] = (own[2 * rotating] < 0 ? RotateAhead : 0) | (own[2 * rotating + 1] < 0 ? RotateBehind : 0);
            foreach (int direction in Directions)
            {
                foreach (int entry in own.Slice(2 * direction, 2))
                {
                    _rows[next++] = checked((direction == rotating && entry < 0 ? ~entry : (int)(uint)entry) * layout.BlockLength);
                }
            }
        }

        IsSheet = Directions is [1, 0] && layout.BlocksPerSlice > 1 && Enumerable.Range(0, layout.Blocks).All(IsInRing);

        bool IsInRing(int block)
        {
            (int place, int last, int length) = (block % layout.BlocksPerSlice, layout.BlocksPerSlice - 1, layout.BlockLength);
            int* row = RowOf(block), first = RowOf(block - place);
            return row[0] == (place == last ? RotateAhead : place == 0 ? RotateBehind : 0)
                && row[1] == (place == last ? block - last : block + 1) * length
                && row[2] == (place == 0 ? block + last : block - 1) * length
                && row[3] == first[3] + place * length
                && row[4] == first[4] + place * length;
        }
    }

    /// <summary>Whether there are two dimensions, each slice is a ring of blocks, and its neighbours in time lie in one piece.</summary>
    public bool IsSheet { get; }

    /// <summary>In the order of a row.</summary>
    public int[] Directions { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int RowLength(int directions) => 1 + 2 * directions;

    public int* RowOf(int block) => (int*)Unsafe.AsPointer(ref _rows[block * RowLength(Directions.Length)]);
}
