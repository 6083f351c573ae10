using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace LatticeWV.Solvers;

/// <summary>
/// A complex square matrix with its LU factors, pivoted by rows. Unlike MathNet's, it allocates nothing, so that it can
/// run in every step. It solves at a third of the cost of <see cref="ComplexMatrix.Invert"/>, and is stored by columns
/// as LAPACK wants it. A singular matrix gives infinities.
/// </summary>
internal sealed class DenseLu(int order, bool allowOpenBlas = true)
{
    private const int SmallestForOpenBlas = 48;

    private readonly Complex[] _matrix = new Complex[checked(order * order)];
    private readonly Complex[] _factors = new Complex[order * order];
    private readonly Complex[] _inverseDiagonal = new Complex[order];
    private readonly int[] _pivots = new int[order];

    /// <summary>A column of the matrix, to be filled before <see cref="Factor"/>.</summary>
    public Span<Complex> Column(int j) => _matrix.AsSpan(j * order, order);

    public void Factor()
    {
        _matrix.CopyTo(_factors, 0);
        if (allowOpenBlas && order >= SmallestForOpenBlas && OpenBlas.IsPresent)
        {
            OpenBlas.Factor(_factors, _pivots);
        }
        else
        {
            Eliminate();
        }

        for (int k = 0; k < order; k++)
        {
            _inverseDiagonal[k] = 1 / Factors(k)[k];
        }
    }

    /// <summary>ln det, with its imaginary part in [−π, π].</summary>
    public Complex LogDeterminant()
    {
        Complex sum = 0;
        for (int k = 0; k < order; k++)
        {
            sum += Complex.Log(_pivots[k] == k ? Factors(k)[k] : -Factors(k)[k]);
        }

        return new Complex(sum.Real, Math.IEEERemainder(sum.Imaginary, Math.Tau));
    }

    public void Multiply(ReadOnlySpan<Complex> vector, Span<Complex> result)
    {
        result.Clear();
        for (int j = 0; j < order; j++)
        {
            AddMultiple(result, vector[j], Column(j));
        }
    }

    /// <summary>Replaces b by the solution of A x = b.</summary>
    public void Solve(Span<Complex> b)
    {
        for (int k = 0; k < order; k++)
        {
            (b[k], b[_pivots[k]]) = (b[_pivots[k]], b[k]);
        }

        for (int k = 0; k < order; k++)
        {
            AddMultiple(b[(k + 1)..], -b[k], Factors(k)[(k + 1)..]);
        }

        for (int k = order - 1; k >= 0; k--)
        {
            b[k] *= _inverseDiagonal[k];
            AddMultiple(b[..k], -b[k], Factors(k)[..k]);
        }
    }

    private Span<Complex> Factors(int column) => _factors.AsSpan(column * order, order);

    private void Eliminate()
    {
        for (int k = 0; k < order; k++)
        {
            Span<Complex> column = Factors(k);
            int pivot = k;
            for (int i = k + 1; i < order; i++)
            {
                pivot = Size(column[i]) > Size(column[pivot]) ? i : pivot;
            }

            _pivots[k] = pivot;
            for (int j = 0; j < _factors.Length; j += order)
            {
                (_factors[j + k], _factors[j + pivot]) = (_factors[j + pivot], _factors[j + k]);
            }

            Complex inverse = 1 / column[k];
            foreach (ref Complex multiplier in column[(k + 1)..])
            {
                multiplier *= inverse;
            }

            for (int j = k + 1; j < order; j++)
            {
                AddMultiple(Factors(j)[(k + 1)..], -Factors(j)[k], column[(k + 1)..]);
            }
        }
    }

    private static double Size(Complex value) => Math.Abs(value.Real) + Math.Abs(value.Imaginary);

    // y += a x, two numbers at a time.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddMultiple(Span<Complex> y, Complex a, ReadOnlySpan<Complex> x)
    {
        int done = 0;
        if (Vector256.IsHardwareAccelerated)
        {
            Span<Vector256<double>> sums = MemoryMarshal.Cast<Complex, Vector256<double>>(y);
            ReadOnlySpan<Vector256<double>> terms = MemoryMarshal.Cast<Complex, Vector256<double>>(x);
            var imaginary = Vector256.Create(-a.Imaginary, a.Imaginary, -a.Imaginary, a.Imaginary);
            for (int i = 0; i < sums.Length; i++)
            {
                sums[i] += a.Real * terms[i] + imaginary * Vector256.Shuffle(terms[i], Vector256.Create(1, 0, 3, 2));
            }

            done = 2 * sums.Length;
        }

        for (int i = done; i < y.Length; i++)
        {
            y[i] += a * x[i];
        }
    }
}
