using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling.Monitoring;

namespace LatticeWV.Methods.Sectors;

/// <summary>
/// W(x) = Σ_k exp(−S(x + kτ)), whose integral is K times Z. The chain samples ρ = √(|W|² + (ε Σ_k |exp(−S_k)|)²), which is |W| unless
/// the sum cancels down to rounding. Collective.
/// </summary>
internal sealed class SectorSum
{
    // ε. Each term is good to about 10⁻¹⁴, so that rounding changes no weight by more than 10⁻⁴.
    private const double Floor = 1e-10;

    // A term whose Re S is so far above the least is lost in rounding.
    private const double Negligible = 40;

    // Where the sum is above this share of its terms, the interpolation's rounding changes no result by more than 10⁻⁷.
    private const double MildCancellation = 1e-6;

    private readonly Dictionary<Func<Field, Complex[]>, ShiftInterpolation> _interpolationsOfMeans;
    private readonly LatticeAction _action;
    private readonly SectorShift _shift;
    private readonly ShiftInterpolation _interpolation;
    private readonly Complex[] _atNodes, _onNodes, _terms;
    private readonly double[] _moduli;
    private Complex _sum;
    private double _sumOfModuli, _leastAction;
    private int _leastShift;

    public SectorSum(Model model, LatticeAction action)
        : this(action, new SectorShift(model, action.Lattice), twin: null)
    {
    }

    private SectorSum(LatticeAction action, SectorShift shift, SectorSum? twin)
    {
        (_action, _shift, _interpolationsOfMeans) = (action, shift, twin?._interpolationsOfMeans ?? []);
        _interpolation = twin?._interpolation ?? ShiftInterpolation.For(x => [action.Value(x)], action.Lattice, shift);
        (_atNodes, _onNodes) = (new Complex[_interpolation.Nodes.Length], new Complex[_interpolation.Nodes.Length]);
        (_terms, _moduli) = (new Complex[shift.Count], new double[shift.Count]);
    }

    /// <summary>−ln ρ at the last point evaluated.</summary>
    public double Potential => _leastAction - Math.Log(Density);

    /// <summary>F = W/ρ.</summary>
    public Complex Weight => _sum / Density;

    private double Density => double.Hypot(_sum.Magnitude, Floor * _sumOfModuli);

    private bool CancelsMildly => _sum.Magnitude > MildCancellation * _sumOfModuli;

    /// <summary>Another, which can stand at another point.</summary>
    public SectorSum Twin() => new(_action, _shift, this);

    public void Evaluate(Field x)
    {
        using Field shifted = x.Lattice.Borrow();
        for (int j = 0; j < _atNodes.Length; j++)
        {
            _shift.Apply(x, _interpolation.Nodes[j], shifted);
            _atNodes[j] = _action.Value(shifted);
        }

        _leastAction = double.PositiveInfinity;
        for (int k = 0; k < _terms.Length; k++)
        {
            _terms[k] = _interpolation.At(k, _atNodes);
            (_leastAction, _leastShift) = _terms[k].Real >= _leastAction ? (_leastAction, _leastShift) : (_terms[k].Real, k);
        }

        (_sum, _sumOfModuli) = (0, 0);
        for (int k = 0; k < _terms.Length; k++)
        {
            _terms[k] = _terms[k].Real - _leastAction > Negligible ? 0 : AddTerm(k, _terms[k]);
        }
    }

    /// <summary>The same for a measurement. The interpolation's rounding is alike in all rows, and would not average out.</summary>
    public void EvaluateAccurately(Field x)
    {
        Evaluate(x);
        if (CancelsMildly)
        {
            return;
        }

        using Field shifted = x.Lattice.Borrow();
        (_sum, _sumOfModuli) = (0, 0);
        foreach (int k in Enumerable.Range(0, _terms.Length).Where(k => _terms[k] != 0))
        {
            _shift.Apply(x, k, shifted);
            _terms[k] = AddTerm(k, _action.Value(shifted));
        }
    }

    /// <summary>−∂ ln ρ = Re Σ_k c_k ∂S_k, with c_k = (w_k conj W + ε² |w_k| Σ|w|)/ρ², at the last point evaluated.</summary>
    public void Gradient(Field x, Field gradient)
    {
        Array.Clear(_onNodes);
        double square = Density * Density, ofModulus = Floor * Floor * _sumOfModuli / square;
        Complex ofTerm = Complex.Conjugate(_sum) / square;
        for (int k = 0; k < _terms.Length; k++)
        {
            if (_terms[k] != 0)
            {
                _interpolation.Distribute(k, ofTerm * _terms[k] + ofModulus * _moduli[k], _onNodes);
            }
        }

        using Field shifted = x.Lattice.Borrow(), xi = x.Lattice.Borrow();
        gradient.Clear();
        for (int j = 0; j < _onNodes.Length; j++)
        {
            // Re(c ∂S) = Re(conj(c) ξ).
            _shift.Apply(x, _interpolation.Nodes[j], shifted);
            _action.FlowVector(shifted, xi);
            gradient.Add(_onNodes[j].Real, xi);
            xi.MultiplyByI();
            gradient.Add(-_onNodes[j].Imaginary, xi);
        }

        gradient.SetRealPart(gradient);
    }

    /// <summary>Σ_k w_k f(x + kτ)/W, at the last point evaluated.</summary>
    public Complex[] Mean(Field x, Func<Field, Complex[]> quantities)
    {
        ShiftInterpolation interpolation = CancelsMildly ? InterpolationOf(quantities) : ShiftInterpolation.OfAllShifts(_shift);
        var weights = new Complex[interpolation.Nodes.Length];
        for (int k = 0; k < _terms.Length; k++)
        {
            interpolation.Distribute(k, _terms[k], weights);
        }

        using Field shifted = x.Lattice.Borrow();
        Complex[]? means = null;
        Complex perSum = 1 / _sum;
        foreach ((int node, Complex weight) in weights.Index().Where(one => one.Item != 0))
        {
            _shift.Apply(x, interpolation.Nodes[node], shifted);
            Complex[] values = quantities(shifted);
            means ??= new Complex[values.Length];
            for (int i = 0; i < values.Length; i++)
            {
                means[i] += weight * perSum * values[i];
            }
        }

        return means ?? quantities(x);
    }

    /// <summary>Moves x to its shift of least Re S, which leaves ρ as it is.</summary>
    public void Centre(Field x)
    {
        Evaluate(x);
        _shift.Apply(x, _leastShift, x);
    }

    private ShiftInterpolation InterpolationOf(Func<Field, Complex[]> quantities) =>
        _interpolationsOfMeans.TryGetValue(quantities, out ShiftInterpolation? known)
            ? known
            : _interpolationsOfMeans[quantities] = ShiftInterpolation.For(quantities, _action.Lattice, _shift);

    // Returns exp(−S), relative to the largest.
    private Complex AddTerm(int k, Complex action)
    {
        double modulus = _moduli[k] = Math.Exp(_leastAction - action.Real);
        (double sin, double cos) = Math.SinCos(action.Imaginary);
        var term = new Complex(modulus * cos, -modulus * sin);
        (_sum, _sumOfModuli) = (_sum + term, _sumOfModuli + modulus);
        return term;
    }
}
