using System.Runtime.CompilerServices;
using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Models.Local.Compiled;

namespace LatticeWV.Methods.Langevin;

/// <summary>
/// SL(N, C) for one link in each SIMD lane, in the basis T_a of <see cref="LinkShape.Basis"/>. It has work space, and so serves one worker.
/// </summary>
internal sealed unsafe class LinkGroup
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    // A step has a norm below 1 as a rule, where the first term left out is 1/13!. A fixed number keeps the lanes independent.
    private const int ExponentialTerms = 12;

    private const double RootOfHalf = 0.70710678118654752, RootOfSixth = 0.40824829046386302;

    private readonly PinnedMemory _memory = new();
    private readonly LaneMatrix _first, _second, _third;
    private readonly int _order;

    public LinkGroup(int order)
    {
        _order = order;
        (_first, _second, _third) = (NewMatrix(), NewMatrix(), NewMatrix());
    }

    /// <summary>Work space that lives as long as this object.</summary>
    public LaneMatrix NewMatrix() => new(_memory.Allocate<ComplexLanes>(_order * _order), _order);

    /// <summary>K_a = −∂_a S = tr T_a† U ξ†, from ξ = conj ∂S/∂U. The coordinates may lie where ξ does.</summary>
    [MethodImpl(Hot)]
    public void Drift(LaneMatrix u, LaneMatrix xi, ComplexLanes* drift)
    {
        LaneMatrix m = _second;
        _first.SetAdjoint(xi);
        m.SetProduct(u, _first);
        Vector<double> half = new(RootOfHalf);
        drift[0] = half * (m[0, 1] - m[1, 0]);
        drift[1] = TimesI(-half, m[0, 1] + m[1, 0]);
        drift[2] = TimesI(-half, m[0, 0] - m[1, 1]);
        if (_order == 3)
        {
            drift[3] = half * (m[0, 2] - m[2, 0]);
            drift[4] = TimesI(-half, m[0, 2] + m[2, 0]);
            drift[5] = half * (m[1, 2] - m[2, 1]);
            drift[6] = TimesI(-half, m[1, 2] + m[2, 1]);
            drift[7] = TimesI(new(-RootOfSixth), m[0, 0] + m[1, 1] - m[2, 2] - m[2, 2]);
        }
    }

    /// <summary>U → exp(Σ c_a T_a) U.</summary>
    [MethodImpl(Hot)]
    public void Move(LaneMatrix u, ComplexLanes* c)
    {
        LaneMatrix a = _first;
        SetOffDiagonal(a, 0, 1, c);
        ComplexLanes third = TimesI(new(RootOfHalf), c[2]), eighth = _order == 3 ? TimesI(new(RootOfSixth), c[7]) : default;
        (a[0, 0], a[1, 1]) = (eighth + third, eighth - third);
        if (_order == 3)
        {
            SetOffDiagonal(a, 0, 2, c + 3);
            SetOffDiagonal(a, 1, 2, c + 5);
            a[2, 2] = -(eighth + eighth);
        }

        Exponentiate(a, _third);
        _second.Set(u);
        u.SetProduct(_third, _second);
    }

    /// <summary>A traceless A obeys A² = tr A²/2 or A³ = A tr A²/2 + det A, so the series sums to f₀ + f₁A + f₂A².</summary>
    [MethodImpl(Hot)]
    public void Exponentiate(LaneMatrix a, LaneMatrix result)
    {
        ComplexLanes determinant = a.Determinant, f0 = ComplexLanes.Of(InverseFactorials[ExponentialTerms]), f1 = default, f2 = default;
        if (_order == 2)
        {
            for (int k = ExponentialTerms - 1; k >= 0; k--)
            {
                (f0, f1) = (ComplexLanes.Of(InverseFactorials[k]).Plus(-determinant, f1), f0);
            }

            result.Set(f1, a);
        }
        else
        {
            result.SetProduct(a, a);
            ComplexLanes halfTrace = new Vector<double>(0.5) * (result[0, 0] + result[1, 1] + result[2, 2]);
            for (int k = ExponentialTerms - 1; k >= 0; k--)
            {
                (f0, f1, f2) = (ComplexLanes.Of(InverseFactorials[k]).Plus(determinant, f2), f0.Plus(halfTrace, f2), f1);
            }

            result.Set(f2, result);
            result.Add(f1, a);
        }

        for (int i = 0; i < _order; i++)
        {
            result[i, i] += f0;
        }
    }

    private static ReadOnlySpan<double> InverseFactorials =>
    [
        1, 1, 1 / 2.0, 1 / 6.0, 1 / 24.0, 1 / 120.0, 1 / 720.0, 1 / 5040.0, 1 / 40320.0, 1 / 362880.0, 1 / 3628800.0, 1 / 39916800.0,
        1 / 479001600.0,
    ];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SetOffDiagonal(LaneMatrix a, int row, int column, ComplexLanes* pair)
    {
        ComplexLanes odd = new Vector<double>(RootOfHalf) * pair[0], even = TimesI(new(RootOfHalf), pair[1]);
        a[row, column] = even + odd;
        a[column, row] = even - odd;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ComplexLanes TimesI(Vector<double> factor, ComplexLanes z) => new(-factor * z.Im, factor * z.Re);
}
