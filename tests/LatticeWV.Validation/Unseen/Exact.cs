using MathNet.Numerics.LinearAlgebra;

namespace LatticeWV.Validation.Unseen;

/// <summary>True values that need no sampling.</summary>
internal static class Exact
{
    /// <summary>The trapezoid rule converges exponentially for a smooth function that is periodic or dies out.</summary>
    public static double[] Grid(double from, double to, int points) =>
        [.. Enumerable.Range(0, points).Select(i => double.Lerp(from, to, (i + 0.5) / points))];

    /// <summary>⟨O⟩ = tr(O Tᴸ)/tr Tᴸ on a ring, for the weight T(x, x′) of one link.</summary>
    public static Complex OnRing(int length, double[] grid, Func<double, double, Complex> weight, Func<double, Complex> observable)
    {
        Matrix<Complex> transfer = Matrix<Complex>.Build.Dense(grid.Length, grid.Length, (a, b) => weight(grid[a], grid[b]));
        Complex[] diagonal = [.. (transfer / transfer.L2Norm()).Power(length).Diagonal()];
        return Sum(grid.Zip(diagonal, (x, mass) => observable(x) * mass)) / Sum(diagonal);
    }

    /// <summary>The mean of a function of the lattice's momenta.</summary>
    public static Complex OverMomenta(IReadOnlyList<int> extents, Func<double[], Complex> term)
    {
        IEnumerable<double[]> momenta = extents.Aggregate(
            (IEnumerable<double[]>)[[]],
            (known, extent) => from p in known from n in Enumerable.Range(0, extent) select (double[])[.. p, Math.Tau * n / extent]);
        return Sum(momenta.Select(term)) / momenta.Count();
    }

    public static Complex Sum(IEnumerable<Complex> terms) => terms.Aggregate(Complex.Add);
}
