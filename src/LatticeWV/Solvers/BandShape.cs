namespace LatticeWV.Solvers;

/// <summary>
/// The outline of a band matrix, cut into panels of columns, with room for what swaps of rows can fill in. Its order is rounded up
/// to whole cache lines. Element [i, j] lies at i × stride + j, where the stride is only as long as the band is wide. Immutable.
/// </summary>
internal sealed class BandShape
{
    /// <summary>A matrix is one array.</summary>
    public const double MostBytes = 16.0 * int.MaxValue;

    public const int NarrowPanel = 12;

    private const int Line = 4;

    // Rows that lie a multiple of this apart would fight over a few sets of the cache.
    private const int ConflictingStride = 16;

    // Only a band this wide gains more from the deeper products of a wide panel than it loses in factorising that.
    private const int SmallestBandForWidePanels = 256;

    private readonly int[] _columnEnds;
    private readonly int _stride;

    /// <param name="places">Where the matrix may have an element that is not zero.</param>
    public BandShape(int rows, IEnumerable<(int Row, int Column)> places)
    {
        (Rows, Order) = (rows, RoundUp(rows));
        int[] rowEnds = [.. Enumerable.Range(1, Order)];
        _columnEnds = [.. rowEnds];
        foreach ((int row, int column) in places)
        {
            (rowEnds[column], _columnEnds[row]) = (Math.Max(rowEnds[column], row + 1), Math.Max(_columnEnds[row], column + 1));
        }

        MakeRising(rowEnds);
        MakeRising(_columnEnds);
        int width = rowEnds.Select((end, column) => end - column).Max() < SmallestBandForWidePanels ? NarrowPanel : BandLu.WidestPanel;
        Panels =
        [
            .. from start in Enumerable.Sequence(0, Order - 1, width)
               let end = Math.Min(start + width, Order)
               select new Panel(start, end - start, rowEnds[end - 1] - end, ColumnEnd(rowEnds[end - 1] - 1) - end),
        ];

        // A row is in use from the first panel that reaches it, up to the last column of the panel in which it lies.
        int EndOfRow(int row) => Panels[row / width] is var own ? own.Start + own.Width + own.MostBeside : 0;
        _stride = Panels.Max(panel => EndOfRow(panel.Start + panel.Width + panel.Below - 1) - panel.Start);
        _stride += _stride % ConflictingStride == 0 ? Line : 0;
    }

    /// <summary>Before rounding.</summary>
    public int Rows { get; }

    public int Order { get; }

    public Panel[] Panels { get; }

    /// <summary>No row up to this one has an element from that column on.</summary>
    public int ColumnEnd(int row) => _columnEnds[row];

    public ComplexMatrix NewBand() => new(Order + Order / _stride, _stride);

    private static int RoundUp(int count) => (count + Line - 1) / Line * Line;

    private static void MakeRising(int[] ends)
    {
        for (int i = 0, end = 0; i < ends.Length; i++)
        {
            ends[i] = end = Math.Max(end, RoundUp(ends[i]));
        }
    }

    /// <param name="Below">The rows under its square on the diagonal.</param>
    /// <param name="MostBeside">The columns right of that square, if the lowest row is swapped into it.</param>
    internal readonly record struct Panel(int Start, int Width, int Below, int MostBeside);
}
