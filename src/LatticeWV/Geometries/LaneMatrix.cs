using System.Runtime.CompilerServices;
using LatticeWV.Lattices;

namespace LatticeWV.Geometries;

/// <summary>A view of one complex 2 × 2 or 3 × 3 matrix in each SIMD lane, stored by rows. A result is never an operand.</summary>
internal readonly unsafe struct LaneMatrix(ComplexLanes* elements, int order)
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization, Inline = MethodImplOptions.AggressiveInlining;

    private readonly ComplexLanes* _m = elements;

    public int Order => order;

    /// <summary>tr M†M.</summary>
    public Vector<double> SquareNorm
    {
        [MethodImpl(Hot)]
        get
        {
            Vector<double> re = default, im = default;
            for (int i = 0; i < order * order; i++)
            {
                (re, im) = (Simd.AddProduct(re, _m[i].Re, _m[i].Re), Simd.AddProduct(im, _m[i].Im, _m[i].Im));
            }

            return re + im;
        }
    }

    public ComplexLanes Determinant
    {
        [MethodImpl(Hot)]
        get => order == 2 ? Minor(0, 3, 1, 2) : (_m[0] * Minor(4, 8, 5, 7)).Plus(_m[1], Minor(5, 6, 3, 8)).Plus(_m[2], Minor(3, 7, 4, 6));
    }

    public ref ComplexLanes this[int row, int column]
    {
        [MethodImpl(Inline)]
        get => ref _m[row * order + column];
    }

    /// <summary>tr AB.</summary>
    [MethodImpl(Hot)]
    public static ComplexLanes TraceOfProduct(LaneMatrix a, LaneMatrix b)
    {
        ComplexLanes sum = default;
        for (int i = 0; i < a.Order; i++)
        {
            sum += ElementOfProduct(a, b, i, i);
        }

        return sum;
    }

    /// <summary>M = factor · 1.</summary>
    [MethodImpl(Hot)]
    public void SetMultipleOfOne(in ComplexLanes factor)
    {
        for (int i = 0; i < order * order; i++)
        {
            _m[i] = default;
        }

        for (int i = 0; i < order; i++)
        {
            this[i, i] = factor;
        }
    }

    [MethodImpl(Hot)]
    public void Set(LaneMatrix a)
    {
        for (int i = 0; i < order * order; i++)
        {
            _m[i] = a._m[i];
        }
    }

    /// <summary>M = factor · A, which may be M itself.</summary>
    [MethodImpl(Hot)]
    public void Set(in ComplexLanes factor, LaneMatrix a)
    {
        ComplexLanes f = factor;
        for (int i = 0; i < order * order; i++)
        {
            _m[i] = f * a._m[i];
        }
    }

    /// <summary>M += factor · A.</summary>
    [MethodImpl(Hot)]
    public void Add(in ComplexLanes factor, LaneMatrix a)
    {
        ComplexLanes f = factor;
        for (int i = 0; i < order * order; i++)
        {
            _m[i] = _m[i].Plus(f, a._m[i]);
        }
    }

    /// <summary>M += factor · A†.</summary>
    [MethodImpl(Hot)]
    public void AddAdjoint(in ComplexLanes factor, LaneMatrix a)
    {
        ComplexLanes f = factor;
        for (int i = 0; i < order; i++)
        {
            for (int j = 0; j < order; j++)
            {
                this[i, j] = this[i, j].Plus(f, a[j, i].Conjugate());
            }
        }
    }

    [MethodImpl(Hot)]
    public void SetAdjoint(LaneMatrix a)
    {
        for (int i = 0; i < order; i++)
        {
            for (int j = 0; j < order; j++)
            {
                this[i, j] = a[j, i].Conjugate();
            }
        }
    }

    [MethodImpl(Hot)]
    public void SetProduct(LaneMatrix a, LaneMatrix b)
    {
        ComplexLanes* x = a._m, y = b._m;
        if (order == 2)
        {
            for (ComplexLanes* m = _m, end = m + 4; m < end; m += 2, x += 2)
            {
                m[0] = (x[0] * y[0]).Plus(x[1], y[2]);
                m[1] = (x[0] * y[1]).Plus(x[1], y[3]);
            }

            return;
        }

        for (ComplexLanes* m = _m, end = m + 9; m < end; m += 3, x += 3)
        {
            m[0] = (x[0] * y[0]).Plus(x[1], y[3]).Plus(x[2], y[6]);
            m[1] = (x[0] * y[1]).Plus(x[1], y[4]).Plus(x[2], y[7]);
            m[2] = (x[0] * y[2]).Plus(x[1], y[5]).Plus(x[2], y[8]);
        }
    }

    /// <summary>M = A⁻¹ det A.</summary>
    [MethodImpl(Hot)]
    public void SetAdjugate(LaneMatrix a)
    {
        if (order == 2)
        {
            (_m[0], _m[1], _m[2], _m[3]) = (a._m[3], -a._m[1], -a._m[2], a._m[0]);
            return;
        }

        (_m[0], _m[1], _m[2]) = (a.Minor(4, 8, 5, 7), a.Minor(2, 7, 1, 8), a.Minor(1, 5, 2, 4));
        (_m[3], _m[4], _m[5]) = (a.Minor(5, 6, 3, 8), a.Minor(0, 8, 2, 6), a.Minor(2, 3, 0, 5));
        (_m[6], _m[7], _m[8]) = (a.Minor(3, 7, 4, 6), a.Minor(1, 6, 0, 7), a.Minor(0, 4, 1, 3));
    }

    [MethodImpl(Inline)]
    private static ComplexLanes ElementOfProduct(LaneMatrix a, LaneMatrix b, int row, int column)
    {
        ComplexLanes sum = (a[row, 0] * b[0, column]).Plus(a[row, 1], b[1, column]);
        return a.Order == 2 ? sum : sum.Plus(a[row, 2], b[2, column]);
    }

    [MethodImpl(Inline)]
    private ComplexLanes Minor(int a, int b, int c, int d) => _m[a] * _m[b] - _m[c] * _m[d];
}
