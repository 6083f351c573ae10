using System.Runtime.CompilerServices;

namespace LatticeWV.Solvers;

/// <summary>
/// A dense complex matrix whose arithmetic allocates nothing, for work that is done in every step. Small products run in
/// <see cref="MatrixKernels"/>, and large ones in OpenBLAS if it is present. A result may not be a factor of its product.
/// </summary>
/// <remarks>
/// Rows are padded to whole cache lines, and there is an even number of them, so that no kernel has a remainder loop.
/// What the padding holds never reaches an entry.
/// </remarks>
internal sealed unsafe class ComplexMatrix
{
    private const int CacheLine = 64, EntriesPerLine = CacheLine / 16;

    // With a right factor smaller than this, OpenBLAS loses more in packing it than it gains by blocking for the cache.
    private static readonly int SmallestForOpenBlas = MatrixKernels.IsWide ? 1024 : 128;

    private readonly Complex[] _storage;

    /// <summary>A matrix of zeros.</summary>
    public ComplexMatrix(int rows, int columns)
    {
        (Rows, Columns, Stride) = (rows, columns, RoundUp(columns, EntriesPerLine));
        _storage = GC.AllocateArray<Complex>(checked((int)(BytesFor(rows, columns) / sizeof(Complex))), pinned: true);
        Data = (Complex*)(((nint)Unsafe.AsPointer(ref _storage[0]) + CacheLine - 1) & -CacheLine);
    }

    public ComplexMatrix(int order)
        : this(order, order)
    {
    }

    private static MatrixKernels Kernels => MatrixKernels.Widest;

    public int Rows { get; }

    public int Columns { get; }

    /// <summary>The entries from the start of a row to that of the next.</summary>
    public int Stride { get; }

    /// <summary>For kernels. Aligned to a cache line.</summary>
    public Complex* Data { get; }

    public MatrixView View
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Data, Rows, Columns, Stride);
    }

    public long Bytes => (long)_storage.Length * sizeof(Complex);

    /// <summary>The indices are not checked.</summary>
    public ref Complex this[nint row, nint column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Data[row * Stride + column];
    }

    public static long BytesFor(long rows, long columns) =>
        (rows + rows % 2) * ((columns + EntriesPerLine - 1) / EntriesPerLine) * CacheLine + CacheLine;

    public static ComplexMatrix Identity(int order)
    {
        var identity = new ComplexMatrix(order);
        identity.AddToDiagonal(1);
        return identity;
    }

    public Span<Complex> Row(int row) => new(Data + (nint)row * Stride, Columns);

    /// <summary>The diagonal matrix whose entries are those of a row.</summary>
    public DiagonalMatrix RowAsDiagonal(int row) => new(Data + (nint)row * Stride);

    public Complex Trace()
    {
        Complex trace = 0;
        for (int i = 0; i < Rows; i++)
        {
            trace += this[i, i];
        }

        return trace;
    }

    /// <summary>The largest |Re| + |Im| of an entry, or NaN if one is.</summary>
    public double LargestEntry()
    {
        double largest = 0;
        for (int i = 0; i < Rows; i++)
        {
            foreach (Complex entry in Row(i))
            {
                largest = Math.Max(largest, Math.Abs(entry.Real) + Math.Abs(entry.Imaginary));
            }
        }

        return largest;
    }

    public void Clear() => new Span<Complex>(Data, Rows * Stride).Clear();

    public void AddToDiagonal(Complex shift)
    {
        for (int i = 0; i < Rows; i++)
        {
            this[i, i] += shift;
        }
    }

    public void Set(ComplexMatrix a) => new Span<Complex>(a.Data, Rows * Stride).CopyTo(new Span<Complex>(Data, Rows * Stride));

    /// <summary>x A + y B, of which either may be this matrix.</summary>
    public void SetSum(double x, ComplexMatrix a, double y, ComplexMatrix b) => Kernels.Sum(this, x, a, y, b);

    public void SetProduct(ComplexMatrix a, ComplexMatrix b) => Multiply(a, b, sign: 1, adds: false);

    public void AddProduct(ComplexMatrix a, ComplexMatrix b) => Multiply(a, b, sign: 1, adds: true);

    public void SubtractProduct(ComplexMatrix a, ComplexMatrix b) => Multiply(a, b, sign: -1, adds: true);

    /// <summary>D A, where A may be this matrix.</summary>
    public void SetProduct(DiagonalMatrix d, ComplexMatrix a) => Kernels.ScaleRows(this, d, a);

    /// <summary>A D, where A may be this matrix.</summary>
    public void SetProduct(ComplexMatrix a, DiagonalMatrix d) => Kernels.ScaleColumns(this, a, d);

    /// <summary>Adds D A − A D.</summary>
    public void AddCommutator(DiagonalMatrix d, ComplexMatrix a) => Kernels.AddCommutator(this, d, a);

    /// <summary>Inverts the leading square block in place, with row pivoting. A singular one ends up with NaNs.</summary>
    /// <param name="pivots">As long as the block. Gets factors whose product is its determinant.</param>
    public void Invert(Span<Complex> pivots) => Kernels.Invert(this, pivots);

    private static int RoundUp(int count, int unit) => (count + unit - 1) / unit * unit;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Multiply(ComplexMatrix a, ComplexMatrix b, double sign, bool adds)
    {
        if (Math.Min(b.Rows, b.Columns) >= SmallestForOpenBlas && OpenBlas.IsPresent)
        {
            OpenBlas.Multiply(this, a, b, sign, adds);
        }
        else
        {
            Kernels.Multiply(View, a.View, b.View, sign, adds);
        }
    }
}

/// <summary>A view of a row of a <see cref="ComplexMatrix"/> as a diagonal matrix.</summary>
internal readonly unsafe struct DiagonalMatrix(Complex* entries)
{
    public Complex* Entries => entries;
}
