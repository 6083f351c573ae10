using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LatticeWV.Models.Determinants;

namespace LatticeWV.Models.AutoDiff;

/// <summary>Gaussian elimination in any number type, so that it can be differentiated.</summary>
internal static class Elimination
{
    // From here on, matrix products are quicker than the n³ nodes that the elimination would put on a tape.
    private const int SmallestForMatrices = 4;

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
            int best = k;
            for (int i = k + 1; i < n; i++)
            {
                best = matrix[i * n + k].Value.Magnitude > matrix[best * n + k].Value.Magnitude ? i : best;
            }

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
                T factor = matrix[i * n + k] * inverse;
                for (int j = k + 1; j < n; j++)
                {
                    matrix[i * n + j] -= factor * pivotRow[j];
                }
            }
        }

        return sum;
    }
}
