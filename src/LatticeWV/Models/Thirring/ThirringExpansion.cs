using LatticeWV.Models.Nonlocal;

namespace LatticeWV.Models.Thirring;

/// <summary>
/// The determinant is known in closed form: det D = 2^{2−N} cosh u₊ cosh u₋, with u± = (Nμ + iΣA ± N asinh m)/2.
/// So the Hessian is diagonal but for a term of rank one.
/// </summary>
internal sealed class ThirringExpansion(ThirringModel model) : Expansion
{
    private readonly double _beta = 1 / (2 * model.G2), _energy = Math.Asinh(model.Mass);
    private readonly Complex[] _sin = new Complex[model.Slices], _cos = new Complex[model.Slices];
    private Complex _uPlus, _uMinus, _tanhPlus, _tanhMinus;

    public override long Bytes => model.BytesPerStage;

    private Complex Density => (_tanhPlus + _tanhMinus) * 0.5;

    public override void MoveTo(Complex[] z)
    {
        Complex sum = 0;
        for (int t = 0; t < z.Length; t++)
        {
            (double sin, double cos) = Math.SinCos(z[t].Real);
            double grow = 0.5 * Math.Exp(z[t].Imaginary), decay = 0.25 / grow;
            _sin[t] = new Complex(sin * (grow + decay), cos * (grow - decay));
            _cos[t] = new Complex(cos * (grow + decay), -sin * (grow - decay));
            sum += z[t];
        }

        Complex theta = model.Slices * model.Mu + Complex.ImaginaryOne * sum;
        (_uPlus, _uMinus) = ((theta + model.Slices * _energy) * 0.5, (theta - model.Slices * _energy) * 0.5);
        (_tanhPlus, _tanhMinus) = (Tanh(_uPlus), Tanh(_uMinus));
    }

    public override Complex Value()
    {
        Complex links = 0;
        foreach (Complex cos in _cos)
        {
            links += 1 - cos;
        }

        return _beta * links - (LogTwoCosh(_uPlus) + LogTwoCosh(_uMinus) - model.Slices * Math.Log(2));
    }

    public override void Gradient(Span<Complex> gradient)
    {
        Complex fermion = Complex.ImaginaryOne * Density;
        for (int t = 0; t < gradient.Length; t++)
        {
            gradient[t] = _beta * _sin[t] - fermion;
        }
    }

    public override void HessianTimes(ReadOnlySpan<Complex> v, Span<Complex> product)
    {
        Complex sum = 0;
        foreach (Complex component in v)
        {
            sum += component;
        }

        Complex fermion = 0.25 * (2 - _tanhPlus * _tanhPlus - _tanhMinus * _tanhMinus) * sum;
        for (int t = 0; t < v.Length; t++)
        {
            product[t] = _beta * _cos[t] * v[t] + fermion;
        }
    }

    public override void Observe(Span<Complex> values) =>
        (values[0], values[1]) = (Density, (_tanhPlus - _tanhMinus) / (2 * Math.Cosh(_energy)));

    // Both are written with a decaying exponential, since cosh overflows on long lattices.
    private static Complex Tanh(Complex u)
    {
        double sign = Math.CopySign(1, u.Real);
        return sign * (2 / (1 + Complex.Exp(-2 * sign * u)) - 1);
    }

    private static Complex LogTwoCosh(Complex u)
    {
        double sign = Math.CopySign(1, u.Real);
        return sign * u + Complex.Log(1 + Complex.Exp(-2 * sign * u));
    }
}
