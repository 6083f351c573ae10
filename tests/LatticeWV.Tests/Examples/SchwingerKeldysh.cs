using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace LatticeWV.Tests.Examples;

/// <summary>The oscillator of examples/oscillator, solved by transfer matrices on a grid in x.</summary>
internal static class SchwingerKeldysh
{
    /// <summary>⟨x(t_j) x(0)⟩ for j = 0 to steps, at ω = 1.</summary>
    public static Complex[] Correlator(int steps, double time, double tilt, double beta, double lambda, int points = 160, double reach = 4)
    {
        double[] grid = Generate.LinearSpaced(points, -reach, reach);
        Matrix<Complex> x = Matrix<Complex>.Build.DiagonalOfDiagonalArray([.. grid.Select(value => new Complex(value, 0))]);
        Matrix<Complex> forward = Transfer(new Complex(time, -tilt) / steps), back = Transfer(new Complex(-time, tilt - beta) / steps).Power(steps);
        Complex partition = (back * forward.Power(steps)).Trace();
        return [.. Enumerable.Range(0, steps + 1).Select(j => (back * forward.Power(steps - j) * x * forward.Power(j) * x).Trace() / partition)];

        Matrix<Complex> Transfer(Complex dt) => Matrix<Complex>.Build.Dense(points, points, (a, b) =>
            Complex.Exp(Complex.ImaginaryOne * (Math.Pow(grid[a] - grid[b], 2) / (2 * dt) - dt * (Potential(grid[a]) + Potential(grid[b])) / 2)));

        double Potential(double q) => q * q / 2 + lambda * Math.Pow(q, 4) / 4;
    }
}
