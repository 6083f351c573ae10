using System.Runtime.CompilerServices;

namespace LatticeWV.Lattices;

/// <summary>
/// Packs two planes of a field into one, with two floats in the place of each double. A site keeps its lane, so halos and rotations
/// work as before. The pairs are the two parts of a component, or for a real field the real parts of two components.
/// </summary>
internal static unsafe class SinglePrecision
{
    /// <summary>The lattice of the packed fields.</summary>
    public static Lattice LatticeFor(Lattice lattice) => lattice.WithComponents((lattice.Components + 1) / 2);

    /// <summary>How many planes of a packed field are in use.</summary>
    public static int Planes(Lattice lattice, bool isReal) => isReal ? (lattice.Components + 1) / 2 : lattice.Components;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Pack(Field field, Field packed, bool isReal)
    {
        nint stride = 2 * field.Lattice.Components, packedStride = 2 * packed.Lattice.Components;
        for (int plane = 0; plane < Planes(field.Lattice, isReal); plane++)
        {
            (nint first, nint second) = PairOf(plane, stride, isReal);
            Vector<double>* block = (Vector<double>*)field.DataToRead, end = (Vector<double>*)(field.DataToRead + field.Length);
            for (Vector<ulong>* to = (Vector<ulong>*)packed.Data + plane; block < end; block += stride, to += packedStride)
            {
                Vector.Widen(Vector.AsVectorUInt32(Vector.Narrow(block[first], block[second])), out var low, out var high);
                *to = low | (high << 32);
            }
        }
    }

    /// <summary>field = packed + Σ weights[j] terms[j], or the real part of that. The field may be one of the terms.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Unpack(Field packed, Field field, ReadOnlySpan<double> weights, ReadOnlySpan<Field> terms, bool isReal)
    {
        var values = stackalloc Vector<double>*[terms.Length];
        for (int j = 0; j < terms.Length; j++)
        {
            values[j] = (Vector<double>*)terms[j].DataToRead;
        }

        nint stride = 2 * field.Lattice.Components, packedStride = 2 * packed.Lattice.Components, end = field.Length / SiteLayout.Lanes;
        var result = (Vector<double>*)field.Data;
        for (int plane = 0; plane < Planes(field.Lattice, isReal); plane++)
        {
            (nint first, nint second) = PairOf(plane, stride, isReal);
            for (Vector<ulong>* from = (Vector<ulong>*)packed.DataToRead + plane; first < end; from += packedStride)
            {
                Vector.Widen(Vector.AsVectorSingle(Vector.Narrow(*from, *from >>> 32)), out Vector<double> a, out Vector<double> b);
                for (int j = 0; j < weights.Length; j++)
                {
                    var weight = new Vector<double>(weights[j]);
                    (a, b) = (Simd.AddProduct(a, weight, values[j][first]), Simd.AddProduct(b, weight, values[j][second]));
                }

                (result[first], result[second]) = (a, b);
                if (isReal)
                {
                    result[first + 1] = result[second + 1] = default;
                }

                (first, second) = (first + stride, second + stride);
            }
        }
    }

    // The last of an odd number of real parts is paired with itself.
    private static (nint First, nint Second) PairOf(int plane, nint stride, bool isReal) =>
        isReal ? (4 * plane, Math.Min(4 * plane + 2, stride - 2)) : (2 * plane, 2 * plane + 1);
}
