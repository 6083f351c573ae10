using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using LatticeWV.Lattices;
using LatticeWV.Models.Nonlocal;

namespace LatticeWV.Models.Stephanov;

/// <summary>
/// A small complex matrix with SIMD products, for sizes at which a call to BLAS costs more than the arithmetic.
/// Rows hold (re, im) pairs, padded to whole tiles of three vectors. A result may not be one of its factors.
/// </summary>
internal sealed unsafe class SquareMatrix
{
    private const int TileVectors = 3;
    private const int CacheLine = 64;

    private readonly nint _size, _rowVectors;
    private readonly byte[] _storage;
    private readonly Vector<double>* _data;

    public SquareMatrix(int size)
    {
        _size = size;
        _rowVectors = (size + TileVectors * PerVector - 1) / (TileVectors * PerVector) * TileVectors;
        _storage = GC.AllocateArray<byte>((int)(size * _rowVectors * sizeof(Vector<double>)) + CacheLine, pinned: true);
        _data = (Vector<double>*)(((nint)Unsafe.AsPointer(ref _storage[0]) + CacheLine - 1) & -CacheLine);
    }

    public long Bytes => _storage.Length;

    private static int PerVector => Vector<double>.Count / 2;

    private ref PackedComplex this[nint row, nint column] => ref ((PackedComplex*)Vectors(row))[column];

    public Line Row(int row) => new((PackedComplex*)Vectors(row), 1);

    public Line Column(int column) => new((PackedComplex*)_data + column, _rowVectors * PerVector);

    public Complex Trace()
    {
        PackedComplex trace = 0;
        for (int i = 0; i < _size; i++)
        {
            trace += this[i, i];
        }

        return (Complex)trace;
    }

    public void AddToDiagonal(PackedComplex shift)
    {
        for (int i = 0; i < _size; i++)
        {
            this[i, i] += shift;
        }
    }

    public void SetProduct(SquareMatrix a, SquareMatrix b) => Multiply<Replace>(a, b);

    public void AddProduct(SquareMatrix a, SquareMatrix b) => Multiply<Add>(a, b);

    public void SubtractProduct(SquareMatrix a, SquareMatrix b) => Multiply<Subtract>(a, b);

    /// <summary>Gauss-Jordan elimination in place, with row pivoting. A singular matrix ends up with NaNs.</summary>
    /// <param name="pivots">Gets factors whose product is the determinant.</param>
    [MethodImpl(PackedComplex.Kernel)]
    public void Invert(Span<Complex> pivots)
    {
        nint size = _size, vectors = _rowVectors;
        Span<int> swaps = stackalloc int[(int)size];
        for (int k = 0; k < size; k++)
        {
            swaps[k] = LargestBelow(k);
            Vector<double>* pivotRow = Vectors(k), other = Vectors(swaps[k]);
            PackedComplex pivot = this[swaps[k], k];
            pivots[k] = (Complex)(swaps[k] == k ? pivot : -pivot);
            double scale = 1 / SquaredModulus(pivot);
            var (re, im) = (new Vector<double>(pivot.Real * scale), new Vector<double>(-pivot.Imaginary * scale));
            for (nint j = 0; j < vectors; j++)
            {
                Vector<double> value = other[j];
                other[j] = pivotRow[j];
                pivotRow[j] = PlusITimes(re * value, im * value);
            }

            // Column k is not needed again, so it takes a column of the inverse.
            var inverse = PackedComplex.Of(re[0], im[0]);
            for (nint i = 0; i < size; i++)
            {
                if (i != k)
                {
                    PackedComplex factor = this[i, k];
                    Vector<double>* row = Vectors(i);
                    (re, im) = (new Vector<double>(-factor.Real), new Vector<double>(-factor.Imaginary));
                    for (nint j = 0; j < vectors; j++)
                    {
                        row[j] = PlusITimes(Simd.AddProduct(row[j], re, pivotRow[j]), im * pivotRow[j]);
                    }

                    this[i, k] = -factor * inverse;
                }
            }

            this[k, k] = inverse;
        }

        for (int k = (int)size - 1; k >= 0; k--)
        {
            for (nint i = 0, other = swaps[k]; other != k && i < size; i++)
            {
                (this[i, k], this[i, other]) = (this[i, other], this[i, k]);
            }
        }
    }

    private static double SquaredModulus(PackedComplex z) => z.Real * z.Real + z.Imaginary * z.Imaginary;

    /// <summary>a + ib, for vectors of (re, im) pairs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> PlusITimes(Vector<double> a, Vector<double> b) => Vector<double>.Count switch
    {
        2 => Simd.AddProduct(a, Vector128.Create(-1.0, 1).AsVector(), Vector128.Shuffle(b.AsVector128(), Vector128.Create(1, 0)).AsVector()),
        4 => Simd.AddProduct(a, Vector256.Create(-1.0, 1, -1, 1).AsVector(), Vector256.Shuffle(b.AsVector256(), Vector256.Create(1, 0, 3, 2)).AsVector()),
        _ => Simd.AddProduct(
            a, Vector512.Create(-1.0, 1, -1, 1, -1, 1, -1, 1).AsVector(), Vector512.Shuffle(b.AsVector512(), Vector512.Create(1, 0, 3, 2, 5, 4, 7, 6)).AsVector()),
    };

    private Vector<double>* Vectors(nint row) => _data + row * _rowVectors;

    private int LargestBelow(int k)
    {
        (int best, double largest) = (k, 0);
        for (int i = k; i < _size; i++)
        {
            if (SquaredModulus(this[i, k]) is var modulus && modulus > largest)
            {
                (best, largest) = (i, modulus);
            }
        }

        return best;
    }

    // A tile of a row is Σ Re a_ik b_k + i Σ Im a_ik b_k, so the loop over k needs no shuffles.
    [MethodImpl(PackedComplex.Kernel)]
    private void Multiply<TStore>(SquareMatrix a, SquareMatrix b)
        where TStore : struct, IStore
    {
        nint size = _size, vectors = _rowVectors;
        for (nint tile = 0; tile < vectors; tile += TileVectors)
        {
            Vector<double>* result = _data + tile, leftRow = a._data, rightTile = b._data + tile;
            for (nint i = 0; i < size; i++, result += vectors, leftRow += vectors)
            {
                Vector<double> re0 = default, re1 = default, re2 = default, im0 = default, im1 = default, im2 = default;
                Vector<double>* right = rightTile;
                for (double* left = (double*)leftRow, end = left + 2 * size; left < end; left += 2, right += vectors)
                {
                    Vector<double> re = new(left[0]), im = new(left[1]), b0 = right[0], b1 = right[1], b2 = right[2];
                    (re0, re1, re2) = (Simd.AddProduct(re0, re, b0), Simd.AddProduct(re1, re, b1), Simd.AddProduct(re2, re, b2));
                    (im0, im1, im2) = (Simd.AddProduct(im0, im, b0), Simd.AddProduct(im1, im, b1), Simd.AddProduct(im2, im, b2));
                }

                TStore.Store(result, PlusITimes(re0, im0));
                TStore.Store(result + 1, PlusITimes(re1, im1));
                TStore.Store(result + 2, PlusITimes(re2, im2));
            }
        }
    }

    /// <summary>A row or a column.</summary>
    internal readonly struct Line(PackedComplex* first, nint stride)
    {
        public ref PackedComplex this[nint index] => ref first[index * stride];
    }

    private interface IStore
    {
        static abstract void Store(Vector<double>* place, Vector<double> product);
    }

    private struct Replace : IStore
    {
        public static void Store(Vector<double>* place, Vector<double> product) => *place = product;
    }

    private struct Add : IStore
    {
        public static void Store(Vector<double>* place, Vector<double> product) => *place += product;
    }

    private struct Subtract : IStore
    {
        public static void Store(Vector<double>* place, Vector<double> product) => *place -= product;
    }
}
