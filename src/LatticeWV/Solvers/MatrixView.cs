using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace LatticeWV.Solvers;

/// <summary>
/// A part of a <see cref="ComplexMatrix"/>, or its transpose. A part must have an even number of rows, and whole cache lines in each.
/// Only the left factor of a product may be transposed.
/// </summary>
internal readonly unsafe struct MatrixView(Complex* data, int rows, int columns, nint stride, nint step = 1)
{
    public Complex* Data => data;

    public int Rows => rows;

    public int Columns => columns;

    /// <summary>The entries from one row to the next.</summary>
    public nint Stride => stride;

    /// <summary>The entries from one column to the next.</summary>
    public nint Step => step;

    public MatrixView Transposed => new(data, columns, rows, step, stride);

    public MatrixView Part(int row, int column, int height, int width) =>
        new(data + row * stride + column * step, height, width, stride, step);

    public void SetProduct(in MatrixView a, in MatrixView b, double sign = 1) =>
        MatrixKernels.Widest.Multiply(this, a, b, sign, adds: false);

    public void SubtractProduct(in MatrixView a, in MatrixView b) => MatrixKernels.Widest.Multiply(this, a, b, sign: -1, adds: true);

    /// <summary>Copies a view of the same size, which may be transposed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(in MatrixView a)
    {
        for (nint i = 0, width = columns, along = a.Step; i < rows; i++)
        {
            Vector128<double>* from = (Vector128<double>*)(a.Data + i * a.Stride), to = (Vector128<double>*)(data + i * stride);
            for (nint j = 0; j < width; j++, from += along)
            {
                to[j] = *from;
            }
        }
    }

    public void Clear()
    {
        for (nint i = 0; i < rows; i++)
        {
            new Span<Complex>(data + i * stride, columns).Clear();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SwapRows(int first, int second)
    {
        Vector<double>* a = (Vector<double>*)(data + first * stride), b = (Vector<double>*)(data + second * stride);
        for (nint j = 0, vectors = first == second ? 0 : 2 * columns / Vector<double>.Count; j < vectors; j++)
        {
            (a[j], b[j]) = (b[j], a[j]);
        }
    }
}
