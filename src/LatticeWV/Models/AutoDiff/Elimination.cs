using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LatticeWV.Models.Determinants;
using LatticeWV.Models.Nonlocal;
using LatticeWV.Solvers;

namespace LatticeWV.Models.AutoDiff;

/// <summary>Gaussian elimination in any number type, so that it can be differentiated.</summary>
internal static class Elimination
{
    // From here on, matrix products are quicker than the n³ nodes that the elimination would put on a tape.
    private const int SmallestForMatrices = 4;

    [ThreadStatic]
    private static (ComplexMatrix Matrix, Complex[] Pivots) _work;

    public static T LogDeterminant<T>(Span<T> matrix, int n)
        where T : unmanaged, IComplexNumber<T>
    {
        if (typeof(T) == typeof(TapedNumber) && n >= SmallestForMatrices)
        {
            TapedNumber result = Tape.RecordCall(DenseDeterminant.OfOrder.Get(n), MemoryMarshal.Cast<T, TapedNumber>(matrix));
            return Unsafe.BitCast<TapedNumber, T>(result);
        }

        T sum = 0;
        for (int k = 0; k < n; k++)
        {
            int best = BestPivot(matrix, n, k);
            Span<T> pivotRow = matrix.Slice(k * n, n);
            for (int j = k; best != k && j < n; j++)
            {
                // The sign keeps the determinant.
                (pivotRow[j], matrix[best * n + j]) = (matrix[best * n + j], -pivotRow[j]);
            }

            sum += T.Log(pivotRow[k]);
            T inverse = 1 / pivotRow[k];
            for (int i = k + 1; i < n; i++)
            {
                Subtract(matrix.Slice(i * n, n)[(k + 1)..], matrix[i * n + k] * inverse, pivotRow[(k + 1)..]);
            }
        }

        return sum;
    }

    /// <summary>In place, by Gauss and Jordan.</summary>
    public static void Invert<T>(Span<T> matrix, int n)
        where T : unmanaged, IComplexNumber<T>
    {
        if (typeof(T) == typeof(PlainNumber) && n >= SmallestForMatrices)
        {
            InvertPlain(MemoryMarshal.Cast<T, Complex>(matrix), n);
            return;
        }

        Span<int> swaps = stackalloc int[n];
        for (int k = 0; k < n; k++)
        {
            swaps[k] = BestPivot(matrix, n, k);
            Swap(matrix, k * n, swaps[k] * n, step: 1, n);
            Span<T> pivotRow = matrix.Slice(k * n, n);
            (T inverse, pivotRow[k]) = (1 / pivotRow[k], 1);
            foreach (ref T element in pivotRow)
            {
                element *= inverse;
            }

            for (int i = (k + 1) % n; i != k; i = (i + 1) % n)
            {
                (T factor, matrix[i * n + k]) = (matrix[i * n + k], 0);
                Subtract(matrix.Slice(i * n, n), factor, pivotRow);
            }
        }

        // Swapping two rows of a matrix swaps those columns of its inverse.
        for (int k = n - 1; k >= 0; k--)
        {
            Swap(matrix, k, swaps[k], step: n, n);
        }
    }

    private static void InvertPlain(Span<Complex> matrix, int n)
    {
        (ComplexMatrix work, Complex[] pivots) = _work = _work.Pivots?.Length == n ? _work : (new ComplexMatrix(n), new Complex[n]);
        for (int i = 0; i < n; i++)
        {
            matrix.Slice(i * n, n).CopyTo(work.Row(i));
        }

        work.Invert(pivots);
        for (int i = 0; i < n; i++)
        {
            work.Row(i).CopyTo(matrix[(i * n)..]);
        }
    }

    // The row, from k on, with the largest element in column k.
    private static int BestPivot<T>(Span<T> matrix, int n, int k)
        where T : unmanaged, IComplexNumber<T>
    {
        (int best, double largest) = (k, matrix[k * n + k].Value.Magnitude);
        for (int i = k + 1; i < n; i++)
        {
            double size = matrix[i * n + k].Value.Magnitude;
            (best, largest) = size > largest ? (i, size) : (best, largest);
        }

        return best;
    }

    [MethodImpl(PackedComplex.Kernel)]
    private static void Subtract<T>(Span<T> row, T factor, Span<T> pivotRow)
        where T : unmanaged, IComplexNumber<T>
    {
        // A Dirac matrix is mostly zeros. On a tape a zero may still have a derivative.
        if (typeof(T) == typeof(PlainNumber) && factor.Value == 0)
        {
            return;
        }

        for (int j = 0; j < row.Length; j++)
        {
            row[j] -= factor * pivotRow[j];
        }
    }

    private static void Swap<T>(Span<T> matrix, int first, int second, int step, int count)
    {
        for (int i = 0; i < count * step; i += step)
        {
            (matrix[first + i], matrix[second + i]) = (matrix[second + i], matrix[first + i]);
        }
    }
}
