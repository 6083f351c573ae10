using LatticeWV.Solvers;
using MathNet.Numerics.LinearAlgebra;

namespace LatticeWV.Tests.Solvers;

public class DenseLuTests
{
    [Test]
    public void It_agrees_with_MathNet([Values(1, 7, 64)] int order, [Values] bool allowOpenBlas)
    {
        Assert.That(OpenBlas.IsPresent, "libopenblas0 is not installed.");
        Matrix<Complex> matrix = Matrix<Complex>.Build.Random(order, order, seed: order);
        var lu = new DenseLu(order, allowOpenBlas);
        for (int j = 0; j < order; j++)
        {
            matrix.Column(j).ToArray().CopyTo(lu.Column(j));
        }

        lu.Factor();
        Complex[] x = matrix.Row(0).ToArray(), b = new Complex[order];
        lu.Multiply(x, b);
        Assert.That(b.Zip(matrix * matrix.Row(0), (p, q) => Complex.Abs(p - q)).Max(), Is.LessThan(1e-11));
        lu.Solve(b);
        Assert.That(b.Zip(x, (p, q) => Complex.Abs(p - q)).Max(), Is.LessThan(1e-10));
        Assert.That(Complex.Abs(Complex.Exp(lu.LogDeterminant()) / matrix.Determinant() - 1), Is.LessThan(1e-10));
    }
}
