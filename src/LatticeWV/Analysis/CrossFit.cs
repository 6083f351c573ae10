using MathNet.Numerics.LinearAlgebra;
using Column = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace LatticeWV.Analysis;

/// <summary>
/// Ridge regression in which each stretch of the rows gets the coefficients that were fitted to all the others. They are then
/// independent of the rows that they serve, so that the fit neither biases a mean nor flatters its error.
/// </summary>
internal sealed class CrossFit
{
    private const int Folds = 16;

    // Relative to the diagonal. The first only keeps the normal equations solvable when two regressors are the same.
    private static readonly double[] Ridges = [1e-10, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1, 10];

    private readonly Complex[][] _regressors;
    private readonly Matrix<Complex>[] _overlaps;
    private readonly Matrix<Complex> _allOverlaps;
    private readonly int _rows;

    /// <param name="regressors">Each has a value for every row, and not all of them are zero.</param>
    public CrossFit(Complex[][] regressors)
    {
        (_regressors, _rows) = (regressors, regressors[0].Length);
        _overlaps = [.. Stretches.Select(rows => CreateMatrix.DenseOfColumnVectors(regressors.Select(one => Overlaps(one, rows))))];
        _allOverlaps = _overlaps.Aggregate((a, b) => a + b);
    }

    private IEnumerable<Range> Stretches => Enumerable.Range(0, Folds).Select(fold => StartOf(fold)..StartOf(fold + 1));

    /// <summary>For each stretch, the c that makes |y − Σ c_j x_j|² least, with the ridge that predicts the stretches best.</summary>
    public (Range Rows, Complex[] Coefficients)[] Of(Complex[] y)
    {
        Column[] projections = [.. Stretches.Select(rows => Overlaps(y, rows))];
        Column all = projections.Aggregate((a, b) => a + b);
        Matrix<Complex> diagonal = Matrix<Complex>.Build.DenseOfDiagonalVector(_allOverlaps.Diagonal());
        Column Without(int fold, double ridge) => (_allOverlaps - _overlaps[fold] + ridge * diagonal).Solve(all - projections[fold]);

        // The squared residuals of a stretch, less its |y|².
        double Loss(Column c, int fold) => c.ConjugateDotProduct(_overlaps[fold] * c - 2 * projections[fold]).Real;
        Column[] best = Ridges.Select(ridge => Enumerable.Range(0, Folds).Select(fold => Without(fold, ridge)).ToArray())
            .MinBy(fits => fits.Select(Loss).Sum())!;
        return [.. Stretches.Zip(best, (rows, coefficients) => (rows, coefficients.ToArray()))];
    }

    public static Complex Dot(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b)
    {
        Complex sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += Complex.Conjugate(a[i]) * b[i];
        }

        return sum;
    }

    private int StartOf(int fold) => (int)((long)fold * _rows / Folds);

    private Column Overlaps(Complex[] values, Range rows) =>
        Column.Build.Dense(_regressors.Length, j => Dot(_regressors[j].AsSpan(rows), values.AsSpan(rows)));
}
