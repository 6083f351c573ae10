using LatticeWV.Solvers;
using MathNet.Numerics.LinearAlgebra;

namespace LatticeWV.Tests.Solvers;

internal sealed class ComplexMatrixTests
{
    // The wide kernels run in software on a processor that lacks them.
    private static readonly MatrixKernels[] Kernels = [new MatrixKernels<WideVector>(), new MatrixKernels<NarrowVector>()];

    [Test]
    public void Products_of_any_shape_agree_with_MathNet([ValueSource(nameof(Kernels))] MatrixKernels kernels)
    {
        var random = new Random(1);
        for (int columns = 1; columns <= 33; columns++)
        {
            (int rows, int depth) = (random.Next(1, 10), random.Next(1, 10));
            Matrix<Complex> a = Draw(rows, depth), b = Draw(depth, columns), c = Draw(rows, columns);
            (ComplexMatrix result, ComplexMatrix left, ComplexMatrix right) = (From(c), From(a), From(b));

            kernels.Multiply(result.View, left.View, right.View, sign: -1, adds: true);
            AssertClose(result, c - a * b);
            kernels.Multiply(result.View, left.View, right.View, sign: 1, adds: false);
            AssertClose(result, a * b);
            GC.KeepAlive((left, right));
        }
    }

    [Test]
    public void The_product_of_OpenBLAS_agrees_with_MathNet()
    {
        Assert.That(OpenBlas.IsPresent, "libopenblas0 is not installed.");
        Matrix<Complex> a = Draw(3, 5), b = Draw(5, 9), c = Draw(3, 9), product = a * b;
        ComplexMatrix result = From(c);

        OpenBlas.Multiply(result, From(a), From(b), sign: -1, adds: true);
        AssertClose(result, c - product);
        OpenBlas.Multiply(result, From(a), From(b), sign: 1, adds: false);
        AssertClose(result, product);
    }

    [Test]
    public void Sums_and_diagonal_factors_agree_with_MathNet([ValueSource(nameof(Kernels))] MatrixKernels kernels, [Values(1, 6)] int n)
    {
        Matrix<Complex> a = Draw(n, n), rows = Draw(2, n), d = CreateMatrix.DenseOfDiagonalVector(rows.Row(1));
        ComplexMatrix result = new(n), diagonals = From(rows);

        kernels.ScaleRows(result, diagonals.RowAsDiagonal(1), From(a));
        AssertClose(result, d * a);
        kernels.ScaleColumns(result, result, diagonals.RowAsDiagonal(1));
        AssertClose(result, d * a * d);
        kernels.Sum(result, 2, result, -3, From(a));
        kernels.AddCommutator(result, diagonals.RowAsDiagonal(1), From(a));
        AssertClose(result, 2 * d * a * d - 3 * a + d * a - a * d);
        GC.KeepAlive(diagonals);
    }

    [Test]
    public void The_leading_block_is_inverted([ValueSource(nameof(Kernels))] MatrixKernels kernels, [Values(1, 2, 5, 17)] int n)
    {
        Matrix<Complex> a = Draw(n + 1, n + 1);
        a[0, 0] = n == 1 ? 2 : 0;
        Matrix<Complex> block = a.SubMatrix(0, n, 0, n);
        ComplexMatrix result = From(a);
        var pivots = new Complex[n];

        kernels.Invert(result, pivots);

        AssertClose(result, block.Inverse());
        Assert.That(Complex.Abs(pivots.Aggregate(Complex.Multiply) / block.Determinant() - 1), Is.LessThan(1e-12));
    }

    private static Matrix<Complex> Draw(int rows, int columns) => Matrix<Complex>.Build.Random(rows, columns, seed: 100 * rows + columns);

    private static ComplexMatrix From(Matrix<Complex> source)
    {
        var matrix = new ComplexMatrix(source.RowCount, source.ColumnCount);
        foreach ((int i, int j, Complex entry) in source.EnumerateIndexed())
        {
            matrix[i, j] = entry;
        }

        return matrix;
    }

    private static void AssertClose(ComplexMatrix found, Matrix<Complex> expected)
    {
        double error = expected.EnumerateIndexed().Sum(entry => Complex.Abs(found[entry.Item1, entry.Item2] - entry.Item3));
        Assert.That(error, Is.LessThan(1e-12 * expected.Enumerate().Sum(Complex.Abs)));
    }
}
