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
    public static Complex LocalSum(this Field field, int component) => Reduce<Sum>(field, component, default).Total;

    /// <summary>The least and the greatest real part of a component on this worker's sites. They pass over NaN.</summary>
    public static (double Least, double Greatest) LocalRange(this Field field, int component)
    {
        ComplexLanes ends = Reduce<Range>(field, component, new(new(double.MaxValue), new(double.MinValue)));
        (double least, double greatest) = (ends.Re[0], ends.Im[0]);
        for (int lane = 1; lane < SiteLayout.Lanes; lane++)
        {
            (least, greatest) = (Math.Min(least, ends.Re[lane]), Math.Max(greatest, ends.Im[lane]));
        }

        return (least, greatest);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static ComplexLanes Reduce<TReduction>(Field field, int component, ComplexLanes total)
        where TReduction : struct, IReduction
    {
        ComplexLanes* values = (ComplexLanes*)field.DataToRead + component;
        nint stride = field.Lattice.Components, block = 0;
        foreach ((int partial, Vector<double> occupied) in field.Lattice.Layout.PartialBlocks)
        {
            for (; block < partial; block++)
            {
                total = TReduction.With(total, values[block * stride], Vector<double>.AllBitsSet);
            }

            total = TReduction.With(total, values[block++ * stride], occupied);
        }

        for (nint blocks = field.Lattice.Layout.Blocks; block < blocks; block++)
        {
            total = TReduction.With(total, values[block * stride], Vector<double>.AllBitsSet);
        }

        return total;
    }

    private interface IReduction
    {
        static abstract ComplexLanes With(ComplexLanes total, ComplexLanes value, Vector<double> occupied);
    }

    private readonly struct Sum : IReduction
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static ComplexLanes With(ComplexLanes total, ComplexLanes value, Vector<double> occupied) =>
            total + new ComplexLanes(value.Re & occupied, value.Im & occupied);
    }

    // The total holds the least in Re, and the greatest in Im.
    private readonly struct Range : IReduction
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static ComplexLanes With(ComplexLanes total, ComplexLanes value, Vector<double> occupied) => new(
            Vector.ConditionalSelect(Vector.LessThan<double>(value.Re, total.Re) & occupied, value.Re, total.Re),
            Vector.ConditionalSelect(Vector.GreaterThan<double>(value.Re, total.Im) & occupied, value.Re, total.Im));
    }
}
