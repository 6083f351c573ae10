using System.Runtime.CompilerServices;
using LatticeWV.Solvers;

namespace LatticeWV.Models.Determinants;

/// <summary>The matrices F_l = exp(h) diag(exp φ_l) that carry a fermion from each time slice to the next.</summary>
internal sealed class TimeSlices(LatticeFermion fermion)
{
    private readonly Hopping _hopping = fermion.Hopping;
    private readonly ComplexMatrix _grow = new(fermion.Slices, fermion.Sites), _decay = new(fermion.Slices, fermion.Sites);
    private readonly ComplexMatrix[] _forward = NewMatrices(fermion), _backward = NewMatrices(fermion);
    private readonly double[] _spread = new double[fermion.Slices];

    public long Bytes => 2 * (_grow.Bytes + _forward.Length * _forward[0].Bytes);

    /// <summary>F_l.</summary>
    public ComplexMatrix this[int slice] => _forward[slice];

    /// <summary>A bound on the logarithm of the condition number of F_l.</summary>
    public double Spread(int slice) => _spread[slice];

    public void MoveTo(ReadOnlySpan<Complex> potential)
    {
        for (int l = 0; l < fermion.Slices; l++)
        {
            ReadOnlySpan<Complex> phi = potential.Slice(l * fermion.Sites, fermion.Sites);
            Exponentiate(phi, _grow.Row(l), _decay.Row(l));
            _forward[l].SetProduct(_hopping.Forward, _grow.RowAsDiagonal(l));
            _backward[l].SetProduct(_decay.RowAsDiagonal(l), _hopping.Backward);
            _spread[l] = _hopping.Bandwidth + RangeOfRealParts(phi);
        }
    }

    /// <summary>result = F_l A F_l⁻¹, where the result may be A.</summary>
    public void Wrap(int slice, ComplexMatrix a, ComplexMatrix result, ComplexMatrix work)
    {
        work.SetProduct(_forward[slice], a);
        result.SetProduct(work, _backward[slice]);
    }

    /// <summary>result = F_l⁻¹ A F_l.</summary>
    public void Unwrap(int slice, ComplexMatrix a, ComplexMatrix result, ComplexMatrix work)
    {
        work.SetProduct(_backward[slice], a);
        result.SetProduct(work, _forward[slice]);
    }

    private static ComplexMatrix[] NewMatrices(LatticeFermion fermion) =>
        [.. Enumerable.Range(0, fermion.Slices).Select(_ => new ComplexMatrix(fermion.Sites))];

    private static double RangeOfRealParts(ReadOnlySpan<Complex> values)
    {
        (double least, double most) = (values[0].Real, values[0].Real);
        foreach (Complex value in values)
        {
            (least, most) = (double.MinNative(least, value.Real), double.MaxNative(most, value.Real));
        }

        return most - least;
    }

    // On a small lattice, scalar calls of exp, sin and cos would take as long as all the matrix products.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Exponentiate(ReadOnlySpan<Complex> phi, Span<Complex> grow, Span<Complex> decay)
    {
        for (int start = 0; start < phi.Length; start += Vector<double>.Count)
        {
            int lanes = Math.Min(Vector<double>.Count, phi.Length - start);
            Vector<double> real = default, imaginary = default;
            for (int lane = 0; lane < lanes; lane++)
            {
                Vector<long> here = Vector.Equals(Vector<long>.Indices, new Vector<long>(lane));
                real = Vector.ConditionalSelect(here, new Vector<double>(phi[start + lane].Real), real);
                imaginary = Vector.ConditionalSelect(here, new Vector<double>(phi[start + lane].Imaginary), imaginary);
            }

            Vector<double> modulus = Vector.Exp(real), inverse = Vector<double>.One / modulus;
            (Vector<double> sin, Vector<double> cos) = Vector.SinCos(imaginary);
            for (int lane = 0; lane < lanes; lane++)
            {
                grow[start + lane] = new Complex(modulus[lane] * cos[lane], modulus[lane] * sin[lane]);
                decay[start + lane] = new Complex(inverse[lane] * cos[lane], -inverse[lane] * sin[lane]);
            }
        }
    }
}
