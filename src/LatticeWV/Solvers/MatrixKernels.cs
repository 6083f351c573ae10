using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace LatticeWV.Solvers;

/// <summary>The loops behind <see cref="ComplexMatrix"/>, which documents them. Every width of vector gives the same bits.</summary>
internal abstract class MatrixKernels
{
    public static readonly MatrixKernels Widest = IsWide ? new MatrixKernels<WideVector>() : new MatrixKernels<NarrowVector>();

    // A user can ask for a wide Vector<T> on a processor for which the runtime does not recommend it.
    public static bool IsWide => Vector512.IsHardwareAccelerated || Vector<double>.Count == Vector512<double>.Count;

    /// <summary>C = sign A B, or C += sign A B.</summary>
    public abstract void Multiply(in MatrixView c, in MatrixView a, in MatrixView b, double sign, bool adds);

    public abstract void Sum(ComplexMatrix c, double x, ComplexMatrix a, double y, ComplexMatrix b);

    public abstract void ScaleRows(ComplexMatrix c, DiagonalMatrix d, ComplexMatrix a);

    public abstract void ScaleColumns(ComplexMatrix c, ComplexMatrix a, DiagonalMatrix d);

    public abstract void AddCommutator(ComplexMatrix c, DiagonalMatrix d, ComplexMatrix a);

    public abstract void Invert(ComplexMatrix a, Span<Complex> pivots);

    /// <summary>Swaps columns of a wide matrix until it is [A, B] with large pivots in A, and turns that into [A⁻¹, A⁻¹B].</summary>
    /// <param name="pivots">Gets a factor for each row. Their product is det A, times the sign of the swaps.</param>
    /// <param name="swaps">Gets the column that each of the first was swapped with, in turn.</param>
    public abstract void InvertWide(in MatrixView a, Span<Complex> pivots, Span<int> swaps);
}

[SkipLocalsInit]
internal sealed unsafe class MatrixKernels<T> : MatrixKernels
    where T : unmanaged, IComplexVector<T>
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    // Inlined, such a method would use up its caller's budget for inlining, and leave the operators as calls.
    private const MethodImplOptions Separate = Hot | MethodImplOptions.NoInlining;

    private interface IWidth
    {
        static abstract int Vectors { get; }
    }

    [MethodImpl(Hot)]
    public override void Multiply(in MatrixView c, in MatrixView a, in MatrixView b, double sign, bool adds)
    {
        // Panels of three vectors keep the multipliers busiest, and a panel of one is the slowest: so four is two and two.
        nint start = 0, left = VectorsIn(c.Columns);
        for (; left == 3 || left > 4; start += 3, left -= 3)
        {
            MultiplyPanel<Three>(c, a, b, start, sign, adds);
        }

        for (; left >= 2; start += 2, left -= 2)
        {
            MultiplyPanel<Two>(c, a, b, start, sign, adds);
        }

        if (left == 1)
        {
            MultiplyPanel<One>(c, a, b, start, sign, adds);
        }
    }

    [MethodImpl(Hot)]
    public override void Sum(ComplexMatrix c, double x, ComplexMatrix a, double y, ComplexMatrix b)
    {
        T* result = (T*)c.Data, first = (T*)a.Data, second = (T*)b.Data;
        for (nint i = 0, count = c.Rows * Stride(c); i < count; i++)
        {
            result[i] = T.AddProduct(T.Broadcast(x) * first[i], T.Broadcast(y), second[i]);
        }
    }

    [MethodImpl(Hot)]
    public override void ScaleRows(ComplexMatrix c, DiagonalMatrix d, ComplexMatrix a)
    {
        T* result = (T*)c.Data, row = (T*)a.Data;
        for (nint i = 0, rows = c.Rows, stride = Stride(c); i < rows; i++, result += stride, row += stride)
        {
            (T re, T im) = (T.Broadcast(d.Entries[i].Real), T.Broadcast(d.Entries[i].Imaginary));
            for (nint j = 0; j < stride; j++)
            {
                result[j] = Times(re, im, row[j]);
            }
        }
    }

    [MethodImpl(Hot)]
    public override void ScaleColumns(ComplexMatrix c, ComplexMatrix a, DiagonalMatrix d)
    {
        T* result = (T*)c.Data, row = (T*)a.Data, diagonal = (T*)d.Entries;
        for (nint i = 0, rows = c.Rows, stride = Stride(c); i < rows; i++, result += stride, row += stride)
        {
            for (nint j = 0; j < stride; j++)
            {
                result[j] = Times(T.RealParts(diagonal[j]), ImaginaryParts(diagonal[j]), row[j]);
            }
        }
    }

    // [D, A]_ij = (d_i − d_j) A_ij.
    [MethodImpl(Hot)]
    public override void AddCommutator(ComplexMatrix c, DiagonalMatrix d, ComplexMatrix a)
    {
        T* result = (T*)c.Data, row = (T*)a.Data, diagonal = (T*)d.Entries;
        for (nint i = 0, rows = c.Rows, stride = Stride(c); i < rows; i++, result += stride, row += stride)
        {
            (T re, T im) = (T.Broadcast(d.Entries[i].Real), T.Broadcast(d.Entries[i].Imaginary));
            for (nint j = 0; j < stride; j++)
            {
                result[j] += Times(re - T.RealParts(diagonal[j]), im - ImaginaryParts(diagonal[j]), row[j]);
            }
        }
    }

    // Gauss-Jordan elimination. Column k is not needed after step k, so it takes a column of the inverse.
    [MethodImpl(Hot)]
    public override void Invert(ComplexMatrix a, Span<Complex> pivots)
    {
        int order = pivots.Length;
        MatrixView square = a.View.Part(0, 0, order, order);
        Span<int> swaps = stackalloc int[order];
        for (int k = 0; k < order; k++)
        {
            swaps[k] = Largest(square.Data + k * square.Stride + k, square.Stride, k, order);
            pivots[k] = RaisePivot(square, k, swaps[k]);
            EliminateColumn(square, k);
        }

        // Swapping rows of a matrix swaps the columns of its inverse.
        for (int k = order - 1; k >= 0; k--)
        {
            if (swaps[k] != k)
            {
                SwapColumns(square, k, swaps[k]);
            }
        }
    }

    [MethodImpl(Hot)]
    public override void InvertWide(in MatrixView a, Span<Complex> pivots, Span<int> swaps)
    {
        for (int k = 0; k < a.Rows; k++)
        {
            swaps[k] = Largest(a.Data + k * a.Stride + k, 1, k, a.Columns);
            SwapColumns(a, k, swaps[k]);
            pivots[k] = (swaps[k] == k ? 1 : -1) * RaisePivot(a, k, k);
            EliminateColumn(a, k);
        }
    }

    // Swaps a row into row k, and divides it by its entry in column k. Returns that entry, times the sign of the swap.
    [MethodImpl(Separate)]
    private static Complex RaisePivot(in MatrixView a, int k, int best)
    {
        T* pivotRow = (T*)a.Data + k * Stride(a), other = (T*)a.Data + best * Stride(a);
        double re = ((Complex*)other)[k].Real, im = ((Complex*)other)[k].Imaginary;
        double scale = 1 / (re * re + im * im), sign = best == k ? 1 : -1;
        T inverseRe = T.Broadcast(re * scale), inverseIm = T.Broadcast(-im * scale);
        for (nint j = 0, vectors = VectorsIn(a.Columns), holder = (nint)((uint)k / (uint)T.Count); j < vectors; j++)
        {
            T entries = j == holder ? (other[j] & AllBut(k)) + OneAt(k) : other[j];
            other[j] = pivotRow[j];
            pivotRow[j] = Times(inverseRe, inverseIm, entries);
        }

        return new Complex(sign * re, sign * im);
    }

    // Takes a multiple of row k from each other row, whose entry in column k counts as 0 once it has given the factor.
    [MethodImpl(Separate)]
    private static void EliminateColumn(in MatrixView a, int k)
    {
        nint stride = Stride(a), vectors = VectorsIn(a.Columns), holder = (nint)((uint)k / (uint)T.Count);
        T* first = (T*)a.Data, pivotRow = first + k * stride, end = first + a.Rows * stride;
        T mask = AllBut(k), minusOne = T.Broadcast(-1);
        for (T* row = first; row < end; row += stride)
        {
            if (row != pivotRow)
            {
                T re = minusOne * T.Broadcast(((double*)row)[2 * k]), im = minusOne * T.Broadcast(((double*)row)[2 * k + 1]);
                T held = row[holder] & mask;
                for (nint j = 0; j < vectors; j++)
                {
                    row[j] = T.AddProduct(T.AddProduct(row[j], re, pivotRow[j]), im, T.TimesI(pivotRow[j]));
                }

                row[holder] = T.AddProduct(T.AddProduct(held, re, pivotRow[holder]), im, T.TimesI(pivotRow[holder]));
            }
        }
    }

    [MethodImpl(Separate)]
    private static void SwapColumns(in MatrixView a, nint first, nint second)
    {
        nint stride = a.Stride;
        for (Vector128<double>* row = (Vector128<double>*)a.Data, end = row + a.Rows * stride; row < end; row += stride)
        {
            (row[first], row[second]) = (row[second], row[first]);
        }
    }

    [MethodImpl(Inline)]
    private static nint VectorsIn(int entries) => (nint)((uint)(entries + T.Count - 1) / (uint)T.Count);

    [MethodImpl(Inline)]
    private static nint Stride(ComplexMatrix a) => (nint)((uint)a.Stride / (uint)T.Count);

    [MethodImpl(Inline)]
    private static nint Stride(in MatrixView a) => (nint)((nuint)a.Stride / (uint)T.Count);

    // For the vector that holds column k: a mask that clears that entry, and a 1 to put there. Each is a window on a table.
    [MethodImpl(Inline)]
    private static T AllBut(int k) => Window<long>([-1, -1, -1, -1, -1, -1, 0, 0, -1, -1, -1, -1, -1, -1], k);

    [MethodImpl(Inline)]
    private static T OneAt(int k) => Window([0, 0, 0, 0, 0, 0, 1.0, 0, 0, 0, 0, 0, 0, 0], k);

    [MethodImpl(Inline)]
    private static T Window<TLane>(ReadOnlySpan<TLane> table, int k) =>
        Unsafe.As<TLane, T>(ref Unsafe.Add(ref MemoryMarshal.GetReference(table), 6 - 2 * (k & (T.Count - 1))));

    [MethodImpl(Inline)]
    private static T ImaginaryParts(T a) => T.Broadcast(-1) * T.RealParts(T.TimesI(a));

    // (re + i im) a.
    [MethodImpl(Inline)]
    private static T Times(T re, T im, T a) => T.AddProduct(re * a, im, T.TimesI(a));

    // The entries have the numbers from k up to, not including, end.
    [MethodImpl(Inline)]
    private static int Largest(Complex* entry, nint step, int k, int end)
    {
        // Squares order as their bits do, and integers can be chosen between without a branch that would often be mispredicted.
        (long best, long largest) = (k, 0);
        for (long i = k; i < end; i++, entry += step)
        {
            long size = BitConverter.DoubleToInt64Bits(entry->Real * entry->Real + entry->Imaginary * entry->Imaginary) & long.MaxValue;
            long isLarger = (largest - size) >> 63;
            best ^= (best ^ i) & isLarger;
            largest ^= (largest ^ size) & isLarger;
        }

        return (int)best;
    }

    // Two rows at a time. A row of the product is Σ Re a_ik b_k + i Σ Im a_ik b_k, so the loop over k needs no shuffles.
    [MethodImpl(Separate)]
    private static void MultiplyPanel<TWidth>(in MatrixView c, in MatrixView a, in MatrixView b, nint start, double sign, bool adds)
        where TWidth : struct, IWidth
    {
        nint stride = Stride(c), down = Stride(b), below = 2 * a.Stride, step = 2 * a.Step, depth = step * a.Columns;
        T* result = (T*)c.Data + start, panel = (T*)b.Data + start;
        double* leftRow = (double*)a.Data;
        for (nint rows = c.Rows; rows > 0; rows -= 2, result += 2 * stride, leftRow += 2 * below)
        {
            T re0 = default, re1 = default, re2 = default, im0 = default, im1 = default, im2 = default;
            T re3 = default, re4 = default, re5 = default, im3 = default, im4 = default, im5 = default;
            T* right = panel;
            for (double* left = leftRow, end = left + depth; left < end; left += step, right += down)
            {
                T b0 = right[0], b1 = TWidth.Vectors > 1 ? right[1] : default, b2 = TWidth.Vectors > 2 ? right[2] : default;
                Accumulate<TWidth>(T.Broadcast(left[0]), b0, b1, b2, ref re0, ref re1, ref re2);
                Accumulate<TWidth>(T.Broadcast(left[1]), b0, b1, b2, ref im0, ref im1, ref im2);
                Accumulate<TWidth>(T.Broadcast(left[below]), b0, b1, b2, ref re3, ref re4, ref re5);
                Accumulate<TWidth>(T.Broadcast(left[below + 1]), b0, b1, b2, ref im3, ref im4, ref im5);
            }

            Store(result, re0, im0, sign, adds);
            Store(result + stride, re3, im3, sign, adds);
            if (TWidth.Vectors > 1)
            {
                Store(result + 1, re1, im1, sign, adds);
                Store(result + stride + 1, re4, im4, sign, adds);
            }

            if (TWidth.Vectors > 2)
            {
                Store(result + 2, re2, im2, sign, adds);
                Store(result + stride + 2, re5, im5, sign, adds);
            }
        }
    }

    [MethodImpl(Inline)]
    private static void Accumulate<TWidth>(T factor, T b0, T b1, T b2, ref T sum0, ref T sum1, ref T sum2)
        where TWidth : struct, IWidth
    {
        sum0 = T.AddProduct(sum0, factor, b0);
        if (TWidth.Vectors > 1)
        {
            sum1 = T.AddProduct(sum1, factor, b1);
        }

        if (TWidth.Vectors > 2)
        {
            sum2 = T.AddProduct(sum2, factor, b2);
        }
    }

    [MethodImpl(Inline)]
    private static void Store(T* place, T re, T im, double sign, bool adds) =>
        *place = T.AddProduct(adds ? *place : default, T.Broadcast(sign), re + T.TimesI(im));

    private struct One : IWidth
    {
        public static int Vectors => 1;
    }

    private struct Two : IWidth
    {
        public static int Vectors => 2;
    }

    private struct Three : IWidth
    {
        public static int Vectors => 3;
    }
}
