using System.Runtime.CompilerServices;

namespace LatticeWV.Lattices;

/// <summary>
/// <see cref="Stencil.Neighbours"/> for a kernel so light that decoding them would take most of its time. Lanes are runs along the
/// slowest direction of a slice, so only that one ever rotates, and it comes first. A block's row holds which of its two neighbours
/// rotate, and then the offset in doubles of each neighbour, forwards and backwards. If neither rotates, the bits above say for how
/// many blocks from here on the neighbours just move along.
/// </summary>
internal sealed unsafe class LegTable
{
    public const int RotateAhead = 1, RotateBehind = 2, RotationBits = 2;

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

        CountRuns(layout);
    }

    /// <summary>In the order of a row.</summary>
    public int[] Directions { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int RowLength(int directions) => 1 + 2 * directions;

    public int* RowOf(int block) => (int*)Unsafe.AsPointer(ref _rows[block * RowLength(Directions.Length)]);

    private void CountRuns(SiteLayout layout)
    {
        int length = RowLength(Directions.Length);
        for (int block = layout.Blocks - 1; block >= 0; block--)
        {
            Span<int> row = _rows.AsSpan(block * length);
            bool goesOn = block + 1 < layout.Blocks;
            for (int leg = 1; leg < length && goesOn; leg++)
            {
                goesOn = row[length + leg] == row[leg] + layout.BlockLength;
            }

            int following = goesOn ? row[length] >> RotationBits : 0;
            row[0] = row[0] == 0 ? (1 + following) << RotationBits : row[0];
        }
    }
}
