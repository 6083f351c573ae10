namespace LatticeWV.Lattices;

/// <summary>
/// A real polynomial p(u) in the mean over neighbours, (u v)_n = Σ_μ w_μ (v_{n+μ} + v_{n−μ})/2 with Σ w_μ = 1. In momentum space
/// u = Σ w_μ cos k_μ. Each degree costs one pass. Collective.
/// </summary>
internal sealed class HoppingPolynomial : IFieldFilter
{
    /// <summary>The kernel has code for no more.</summary>
    public const int MostDirections = 4;

    // A lower degree does not repay the packing into single precision.
    private const int LeastDegreePacked = 4;

    private readonly Lattice _lattice;
    private readonly double[] _coefficients, _weights;
    private readonly HopSeries<double>? _series;
    private readonly Hop[] _hops;

    /// <param name="coefficients">Of 1, u, u² and so on. A lattice without a stencil can have only the first.</param>
    public HoppingPolynomial(Lattice lattice, IEnumerable<double> coefficients, IEnumerable<double> weights)
    {
        (_lattice, _coefficients, _weights) = (lattice, [.. coefficients], [.. weights]);
        _series = Degree > 0 && lattice.Stencil is not null ? new HopSeries<double>(lattice, _weights, Degree) : null;
        using Field placeholder = lattice.Borrow();
        _hops = [.. Enumerable.Range(0, Degree).Select(_ => new Hop(placeholder))];
    }

    public int Degree => _coefficients.Length - 1;

    private HopSeries<float> PackedSeries => field ??= new HopSeries<float>(SinglePrecision.LatticeFor(_lattice), _weights, Degree);

    public double At(double u) => MathNet.Numerics.Polynomial.Evaluate(u, _coefficients);

    /// <summary>result = p(u) v, in another field than v.</summary>
    public void Apply(Field v, Field result) => Apply(v, result, 1, [], [], isReal: false);

    /// <summary>result = scale p(u) v + Σ weights[j] terms[j]. The result may be one of the terms, but not v.</summary>
    /// <param name="isReal">Whether to take the real part, at half the cost.</param>
    public void Apply(Field v, Field result, double scale, ReadOnlySpan<double> weights, ReadOnlySpan<Field> terms, bool isReal)
    {
        if (_series is null)
        {
            result.SetSum([scale * _coefficients[0], .. weights], [v, .. terms]);
        }
        else
        {
            Lattice work = _series.Lattice;
            using Field even = work.Borrow(), odd = work.Borrow();
            using Field? wide = work == _lattice ? null : work.Borrow();
            wide?.Set(v);
            PlanHops(wide ?? v, (even, odd), result, scale, (isReal ? 1 : 2) * _lattice.Components, isReal);
            for (int j = 0; j < terms.Length; j++)
            {
                _hops[^1].Plus(weights[j], terms[j]);
            }

            _series.Run(_hops);
            even.ClearEmptyLanes();
            odd.ClearEmptyLanes();
            result.ClearEmptyLanes();
        }

        if (isReal)
        {
            result.SetRealPart(result);
        }
    }

    /// <summary>The same with p(u) v in single precision. The passes are bound by memory, so that takes about half the time.</summary>
    public void ApplyRoughly(Field v, Field result, double scale, ReadOnlySpan<double> weights, ReadOnlySpan<Field> terms, bool isReal)
    {
        if (_series is null || Degree < LeastDegreePacked)
        {
            Apply(v, result, scale, weights, terms, isReal);
            return;
        }

        Lattice packed = PackedSeries.Lattice;
        using Field start = packed.Borrow(), even = packed.Borrow(), odd = packed.Borrow();
        Field end = Degree % 2 == 0 ? odd : even;
        SinglePrecision.Pack(v, start, isReal);
        PlanHops(start, (even, odd), end, scale, SinglePrecision.Planes(_lattice, isReal), isReal: false);
        PackedSeries.Run(_hops);
        SinglePrecision.Unpack(end, result, weights, terms, isReal);
        result.ClearEmptyLanes();
    }

    // Horner's rule, y ← c_j v + u y, between two work fields. The stencil's wavefront lets every other pass share one.
    private void PlanHops(Field v, (Field Even, Field Odd) work, Field result, double scale, int planes, bool isReal)
    {
        Field partial = v;
        for (int j = Degree - 1, pass = 0; j >= 0; j--, pass++)
        {
            Field next = j == 0 ? result : pass % 2 == 0 ? work.Even : work.Odd;
            double factor = pass == 0 ? scale * _coefficients[Degree] : 1;
            _hops[pass].Set(next, factor, partial, planes, isReal).Plus(scale * _coefficients[j], v);
            partial = next;
        }
    }
}
