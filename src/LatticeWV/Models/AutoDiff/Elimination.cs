namespace LatticeWV.Models.AutoDiff;

/// <summary>Gaussian elimination in any number type, so that it can be differentiated.</summary>
internal static class Elimination
{
    public static T LogDeterminant<T>(Span<T> matrix, int n)
        where T : unmanaged, IComplexNumber<T>
    {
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
