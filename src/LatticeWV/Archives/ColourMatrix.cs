using System.Runtime.CompilerServices;

namespace LatticeWV.Archives;

/// <summary>One 3 × 3 matrix, by rows.</summary>
[InlineArray(Elements)]
internal struct ColourMatrix
{
    public const int Order = 3, Elements = Order * Order;

    private Complex _first;

    public readonly Complex Trace => this[0] + this[4] + this[8];

    /// <summary>The largest fault in U U† = 1 and det U = 1.</summary>
    public readonly double DistanceFromGroup
    {
        get
        {
            ColourMatrix square = this * Adjoint, completed = WithThirdRow();
            double distance = 0;
            for (int i = 0; i < Elements; i++)
            {
                Complex unit = i % (Order + 1) == 0 ? 1 : 0;
                distance = Math.Max(distance, Math.Max((square[i] - unit).Magnitude, (completed[i] - this[i]).Magnitude));
            }

            return distance;
        }
    }

    public readonly ColourMatrix Adjoint
    {
        get
        {
            ColourMatrix adjoint = default;
            for (int i = 0; i < Elements; i++)
            {
                adjoint[i] = Complex.Conjugate(this[i % Order * Order + i / Order]);
            }

            return adjoint;
        }
    }

    /// <summary>From elements that lie a stride apart. A smaller matrix is filled up with the unit matrix.</summary>
    public static ColourMatrix At(Complex[] values, int first, int stride, int order = Order)
    {
        ColourMatrix matrix = default;
        matrix[Elements - 1] = 1;
        for (int i = 0; i < order * order; i++)
        {
            matrix[i / order * Order + i % order] = values[first + i * stride];
        }

        return matrix;
    }

    public static ColourMatrix operator *(in ColourMatrix a, in ColourMatrix b)
    {
        ColourMatrix product = default;
        for (int i = 0; i < Elements; i++)
        {
            (int row, int column) = (i - i % Order, i % Order);
            product[i] = a[row] * b[column] + a[row + 1] * b[Order + column] + a[row + 2] * b[2 * Order + column];
        }

        return product;
    }

    /// <summary>In SU(3) the third row is the conjugate of the cross product of the first two.</summary>
    public readonly ColourMatrix WithThirdRow()
    {
        ColourMatrix whole = this;
        for (int i = 0; i < Order; i++)
        {
            (int j, int k) = ((i + 1) % Order, (i + 2) % Order);
            whole[2 * Order + i] = Complex.Conjugate(this[j] * this[Order + k] - this[k] * this[Order + j]);
        }

        return whole;
    }
}
