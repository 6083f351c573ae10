using System.Runtime.CompilerServices;
using LatticeWV.Lattices;

namespace LatticeWV.Geometries;

/// <summary>
/// The geometry of SL(N, C) within the N × N matrices, for one link in each SIMD lane. With ⟨a, b⟩ = Re tr a†b, the complex
/// normal at U is K = U⁻†. It has work space, and so serves one worker. Lanes of zeros may come out as anything.
/// </summary>
internal sealed unsafe class LinkAlgebra
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    private const int ScratchMatrices = 3, CacheLineBytes = 64;

    // 1/19! is below the rounding of a double, for an argument that has been halved to a norm of at most 1.
    private const int ExponentialTerms = 18;

    // Newton's iterations double their digits, so one that starts this close ends at rounding.
    private const double NearlyConverged = 1e-8;
    private const int MostIterationsOfRoot = 10, MostIterationsOfPolar = 40;

    private readonly int _order;
    private readonly GeneratorElement[] _basis;
    private readonly byte[] _scratch;
    private readonly LaneMatrix _first, _second, _third;

    public LinkAlgebra(LinkShape shape)
    {
        (_order, _basis) = (shape.Colours, shape.Basis());
        _scratch = GC.AllocateArray<byte>(ScratchMatrices * shape.Elements * sizeof(ComplexLanes) + CacheLineBytes, pinned: true);
        var start = (ComplexLanes*)(((nint)Unsafe.AsPointer(ref _scratch[0]) + CacheLineBytes - 1) & -CacheLineBytes);
        (_first, _second, _third) = (new(start, _order), new(start + shape.Elements, _order), new(start + 2 * shape.Elements, _order));
    }

    /// <summary>v = Σ c_a T_a U. The coordinates may lie where v does.</summary>
    [MethodImpl(Hot)]
    public void ToVector(LaneMatrix u, ComplexLanes* coordinates, LaneMatrix v)
    {
        Combine(coordinates, _first);
        v.SetProduct(_first, u);
    }

    /// <summary>c_a = tr T_a† (P w) U⁻¹. It overwrites w, where the coordinates may lie.</summary>
    [MethodImpl(Hot)]
    public void ToCoordinates(LaneMatrix u, LaneMatrix w, ComplexLanes* coordinates)
    {
        DropNormal(u, w);
        _second.SetProduct(w, _first);
        new Span<ComplexLanes>(coordinates, _order * _order - 1).Clear();
        foreach ((int a, int row, int column, Complex value) in _basis)
        {
            coordinates[a] = coordinates[a].Plus(ComplexLanes.Of(Complex.Conjugate(value)), _second[row, column]);
        }
    }

    /// <summary>P w = w − K tr(K†w)/|K|². It leaves U⁻¹ in the first scratch matrix.</summary>
    [MethodImpl(Hot)]
    public void DropNormal(LaneMatrix u, LaneMatrix w)
    {
        _first.SetAdjugate(u);
        w.AddAdjoint(-Vector<double>.One / _first.SquareNorm * LaneMatrix.TraceOfProduct(_first, w), _first);
    }

    /// <summary>U → U/(det U)^{1/N}. NaN if det U is far from 1.</summary>
    public void Retract(LaneMatrix u) => u.Set(InverseRoot(u.Determinant), u);

    /// <summary>The derivative of <see cref="Retract"/>: v → (v − U tr(U⁻¹v)/N)/(det U)^{1/N}.</summary>
    [MethodImpl(Hot)]
    public void RetractVector(LaneMatrix u, LaneMatrix v)
    {
        ComplexLanes determinant = u.Determinant;
        _first.SetAdjugate(u);
        v.Add(new Vector<double>(-1.0 / _order) * (LaneMatrix.TraceOfProduct(_first, v) * determinant.Inverse()), u);
        v.Set(InverseRoot(determinant), v);
    }

    /// <summary>The transpose of that: p → (p − U⁻† tr(U†p)/N)/conj (det U)^{1/N}.</summary>
    [MethodImpl(Hot)]
    public void RetractCovector(LaneMatrix u, LaneMatrix p)
    {
        ComplexLanes determinant = u.Determinant;
        _first.SetAdjugate(u);
        _second.SetAdjoint(u);
        ComplexLanes overlap = LaneMatrix.TraceOfProduct(_second, p) * determinant.Conjugate().Inverse();
        p.AddAdjoint(new Vector<double>(-1.0 / _order) * overlap, _first);
        p.Set(InverseRoot(determinant).Conjugate(), p);
    }

    /// <summary>exp(Σ Re c_a T_a) x, with the rounding errors of x taken out. It may overwrite x.</summary>
    [MethodImpl(Hot)]
    public void Move(LaneMatrix x, ComplexLanes* coordinates, LaneMatrix moved)
    {
        ComplexLanes* real = stackalloc ComplexLanes[_order * _order - 1];
        for (int a = 0; a < _order * _order - 1; a++)
        {
            real[a] = new ComplexLanes(coordinates[a].Re, default);
        }

        Combine(real, _first);
        Exponentiate(_first, _third);
        _second.SetProduct(_third, x);
        moved.Set(InverseRoot(_second.Determinant), _second);
        ApproachUnitary(moved);
    }

    /// <summary>The unitary factor of U's polar decomposition, in place.</summary>
    public void MakeUnitary(LaneMatrix u)
    {
        for (int i = 0; i < MostIterationsOfPolar; i++)
        {
            ApproachUnitary(u);
        }
    }

    /// <summary>ln(|K|/√N), which is 0 on SU(N), and in lanes of zeros.</summary>
    public Vector<double> LogNormal(LaneMatrix u)
    {
        _first.SetAdjugate(u);
        Vector<double> square = _first.SquareNorm / _order;
        return 0.5 * Vector.Log(Vector.ConditionalSelect(Vector.IsZero(square), Vector<double>.One, square));
    }

    /// <summary>Adds the gradient of ln|K|, which is −K K†K/|K|².</summary>
    public void AddGradientOfLogNormal(LaneMatrix u, LaneMatrix sum)
    {
        _first.SetAdjugate(u);
        _second.SetAdjoint(_first);
        _third.SetProduct(_second, _first);
        _first.SetProduct(_third, _second);
        sum.Add(new ComplexLanes(-Vector<double>.One / _second.SquareNorm, default), _first);
    }

    // Σ c_a T_a.
    [MethodImpl(Hot)]
    private void Combine(ComplexLanes* coordinates, LaneMatrix sum)
    {
        sum.SetMultipleOfOne(default);
        foreach ((int a, int row, int column, Complex value) in _basis)
        {
            sum[row, column] = sum[row, column].Plus(ComplexLanes.Of(value), coordinates[a]);
        }
    }

    // U → (U + U⁻†)/2, Newton's iteration for the polar decomposition (Higham, 1986).
    [MethodImpl(Hot)]
    private void ApproachUnitary(LaneMatrix u)
    {
        _first.SetAdjugate(u);
        u.AddAdjoint(u.Determinant.Conjugate().Inverse(), _first);
        u.Set(ComplexLanes.Of(0.5), u);
    }

    // By scaling and squaring. A traceless A obeys A² = tr A²/2 or A³ = A tr A²/2 + det A,
    // so the series sums to f₀ + f₁A + f₂A².
    [MethodImpl(Hot)]
    private void Exponentiate(LaneMatrix a, LaneMatrix result)
    {
        int halvings = Halvings(a.SquareNorm);
        a.Set(ComplexLanes.Of(Math.ScaleB(1, -halvings)), a);
        ComplexLanes one = ComplexLanes.Of(1), determinant = a.Determinant, f0 = one, f1 = default, f2 = default;
        Vector<double> halfTraceOfSquare = -0.5 * a.SquareNorm;
        for (int k = ExponentialTerms; k > 0; k--)
        {
            var part = new Vector<double>(1.0 / k);
            (f0, f1, f2) = _order == 2
                ? (one.Plus(part * halfTraceOfSquare, f1), part * f0, f2)
                : (one.Plus(part * determinant, f2), part * f0.Plus(halfTraceOfSquare, f2), part * f1);
        }

        _second.SetProduct(a, a);
        result.SetMultipleOfOne(f0);
        result.Add(f1, a);
        result.Add(f2, _second);
        for (int i = 0; i < halvings; i++)
        {
            _second.SetProduct(result, result);
            result.Set(one, _second);
        }
    }

    private static int Halvings(Vector<double> squareNorm)
    {
        double largest = 0;
        for (int lane = 0; lane < SiteLayout.Lanes; lane++)
        {
            largest = double.IsFinite(squareNorm[lane]) ? Math.Max(largest, squareNorm[lane]) : largest;
        }

        return largest > 1 ? Math.ILogB(largest) / 2 + 1 : 0;
    }

    // d^{−1/N}, by Newton's iteration from 1. A lane of zeros counts as 1.
    [MethodImpl(Hot)]
    private ComplexLanes InverseRoot(in ComplexLanes determinant)
    {
        Vector<long> isEmpty = Vector.Equals(determinant.SquareModulus, default);
        var d = new ComplexLanes(Vector.ConditionalSelect(isEmpty, Vector<double>.One, determinant.Re), determinant.Im);
        ComplexLanes one = ComplexLanes.Of(1), root = one;
        Vector<long> isFound = default;
        for (int i = 0; i < MostIterationsOfRoot && !Vector.AllWhereAllBitsSet(isFound); i++)
        {
            ComplexLanes miss = one - d * root * (_order == 2 ? root : root * root);
            root = root.Plus(new Vector<double>(1.0 / _order) * miss, root);
            isFound = Vector.LessThan(miss.SquareModulus, new(NearlyConverged * NearlyConverged));
        }

        return new ComplexLanes(Vector.ConditionalSelect(isFound, root.Re, new Vector<double>(double.NaN)), root.Im);
    }
}
