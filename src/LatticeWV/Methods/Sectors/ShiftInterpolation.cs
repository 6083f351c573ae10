using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling.Monitoring;
using MathNet.Numerics.LinearAlgebra;

namespace LatticeWV.Methods.Sectors;

/// <summary>
/// The usual actions are sums of cosines, so S(x + kτ) is a trigonometric polynomial of low degree d in 2πk/K. Its values at 2d + 1
/// nodes then give all K, and the same holds for its gradient, and for most observables.
/// </summary>
/// <param name="Cardinal">S(x + kτ) = Σ_j Cardinal[k][j] S(x + Nodes[j] τ).</param>
internal sealed record ShiftInterpolation(int[] Nodes, double[][] Cardinal)
{
    private const int HighestDegree = 4;

    // A degree must reproduce so many shifts of a random configuration, to this part of the largest value.
    private const int ShiftsTried = 64;
    private const double Tolerance = 1e-11;

    /// <summary>That of the lowest degree that is exact for all quantities, or else one with each shift as a node. Collective.</summary>
    public static ShiftInterpolation For(Func<Field, Complex[]> quantities, Lattice lattice, SectorShift shift)
    {
        using Field x = lattice.Borrow(), shifted = lattice.Borrow();
        new RandomStream(0, 0, 0).FillGaussian(x);
        x.SetRealPart(x);
        Complex[] QuantitiesAt(int k)
        {
            shift.Apply(x, k, shifted);
            return quantities(shifted);
        }

        // The steps of 1 show terms that vary quickly with k.
        int[] tried = [.. Spread(ShiftsTried, shift.Count).SelectMany(k => (int[])[k, (k + 1) % shift.Count]).Distinct()];
        Complex[][] exact = [.. tried.Select(QuantitiesAt)];
        for (int degree = 1; degree <= HighestDegree && 2 * degree < shift.Count; degree++)
        {
            ShiftInterpolation candidate = OfDegree(degree, shift.Count);
            Complex[][] atNodes = [.. candidate.Nodes.Select(QuantitiesAt)];
            bool IsExact(int quantity)
            {
                Complex[] own = [.. atNodes.Select(values => values[quantity])];
                double allowed = Tolerance * exact.Max(values => values[quantity].Magnitude);
                return tried.Zip(exact).All(one => (candidate.At(one.First, own) - one.Second[quantity]).Magnitude <= allowed);
            }

            if (Enumerable.Range(0, exact[0].Length).All(IsExact))
            {
                return candidate;
            }
        }

        return OfAllShifts(shift);
    }

    public static ShiftInterpolation OfAllShifts(SectorShift shift) => new([.. Enumerable.Range(0, shift.Count)], Cardinal: []);

    public Complex At(int k, ReadOnlySpan<Complex> atNodes)
    {
        if (Cardinal is [])
        {
            return atNodes[k];
        }

        // Complex's own product with a real number is slow, as it looks for infinities.
        (double real, double imaginary) = (0, 0);
        double[] shares = Cardinal[k];
        for (int j = 0; j < shares.Length; j++)
        {
            (real, imaginary) = (real + shares[j] * atNodes[j].Real, imaginary + shares[j] * atNodes[j].Imaginary);
        }

        return new Complex(real, imaginary);
    }

    /// <summary>The transpose of <see cref="At"/>: spreads a factor on shift k over the nodes.</summary>
    public void Distribute(int k, Complex factor, Span<Complex> onNodes)
    {
        if (Cardinal is [])
        {
            onNodes[k] += factor;
            return;
        }

        double[] shares = Cardinal[k];
        for (int j = 0; j < shares.Length; j++)
        {
            onNodes[j] += new Complex(shares[j] * factor.Real, shares[j] * factor.Imaginary);
        }
    }

    private static IEnumerable<int> Spread(int count, int period) =>
        Enumerable.Range(0, count).Select(j => (int)((long)j * period / count));

    private static ShiftInterpolation OfDegree(int degree, int period)
    {
        int[] nodes = [.. Spread(2 * degree + 1, period)];

        // 1, sin α, cos α, sin 2α and so on.
        double Wave(int k, int index)
        {
            (double sin, double cos) = double.SinCosPi(2.0 * ((long)k * ((index + 1) / 2) % period) / period);
            return index % 2 == 0 ? cos : sin;
        }

        Matrix<double> atNodes = Matrix<double>.Build.Dense(nodes.Length, nodes.Length, (j, index) => Wave(nodes[j], index));
        Matrix<double> everywhere = Matrix<double>.Build.Dense(period, nodes.Length, Wave);
        return new ShiftInterpolation(nodes, (everywhere * atNodes.Inverse()).ToRowArrays());
    }
}
