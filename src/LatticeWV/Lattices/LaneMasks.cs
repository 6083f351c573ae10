using System.Runtime.CompilerServices;

namespace LatticeWV.Lattices;

/// <summary>
/// Keeps the lanes that hold no site out of results. A kernel may leave anything there, since it need not vanish where the field does.
/// </summary>
internal static unsafe class LaneMasks
{
    /// <summary>Sets the empty lanes to zero, as every inner product expects.</summary>
    public static void ClearEmptyLanes(this Field field)
    {
        SiteLayout layout = field.Lattice.Layout;
        foreach ((int block, Vector<double> occupied) in layout.PartialBlocks)
        {
            var planes = (Vector<double>*)(field.Data + (nint)block * layout.BlockLength);
            for (int plane = 0; plane < 2 * field.Lattice.Components; plane++)
            {
                planes[plane] &= occupied;
            }
        }
    }

    /// <summary>The sum of a component over this worker's sites.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Complex LocalSum(this Field field, int component)
    {
        ComplexLanes sum = default;
        for (var blocks = new Blocks(field, component); blocks.MoveNext();)
        {
            sum += new ComplexLanes(blocks.Values.Re & blocks.Occupied, blocks.Values.Im & blocks.Occupied);
        }

        return sum.Total;
    }

    /// <summary>The largest sign · Re z of a component on this worker's sites. It passes over NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double LocalLargestRealPart(this Field field, int component, double sign)
    {
        var largest = new Vector<double>(double.MinValue);
        for (var blocks = new Blocks(field, component); blocks.MoveNext();)
        {
            Vector<double> value = sign * blocks.Values.Re;
            largest = Vector.ConditionalSelect(Vector.GreaterThan<double>(value, largest) & blocks.Occupied, value, largest);
        }

        double result = largest[0];
        for (int lane = 1; lane < SiteLayout.Lanes; lane++)
        {
            result = Math.Max(result, largest[lane]);
        }

        return result;
    }

    // Walks over one component, block by block.
    private ref struct Blocks(Field field, int component)
    {
        private readonly ComplexLanes* _first = (ComplexLanes*)field.DataToRead + component;
        private readonly nint _stride = field.Lattice.Components, _count = field.Lattice.Layout.Blocks;
        private ReadOnlySpan<(int Block, Vector<double> Occupied)> _partial = field.Lattice.Layout.PartialBlocks;
        private nint _block = -1;

        public Vector<double> Occupied { get; private set; }

        public readonly ComplexLanes Values => _first[_block * _stride];

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool MoveNext()
        {
            _block++;
            Occupied = Vector<double>.AllBitsSet;
            if (!_partial.IsEmpty && _partial[0].Block == _block)
            {
                Occupied = _partial[0].Occupied;
                _partial = _partial[1..];
            }

            return _block < _count;
        }
    }
}
