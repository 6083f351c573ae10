using LatticeWV.Models;

namespace LatticeWV.Validation.Unseen;

/// <summary>A free charged field of any shape, at a chemical potential below its mass.</summary>
public sealed class ChargedField : LocalModel, IDrawnModel
{
    private readonly double _mass, _mu;

    public ChargedField(int number)
    {
        var draw = new Draw(number);
        Extents = draw.Shape(draw.Size(16, 1000));
        _mass = draw.Between(0.5, 1.5);
        _mu = draw.Between(0.3, 0.85) * Math.Acosh(1 + _mass * _mass / 2);
    }

    public override IReadOnlyList<int> Extents { get; }

    public override int Components => 2;

    public override bool IsEntire => true;

    public Complex TrueValue => Exact.OverMomenta(
        Extents, p => 2 / (_mass * _mass + 2 * p.Length - 2 * Complex.Cos(new Complex(p[0], _mu)) - 2 * p.Skip(1).Sum(Math.Cos)));

    public override void Action<T>(Site<T> x, ActionTerms<T> action)
    {
        action.Add("mass", (_mass * _mass + 2 * Extents.Count) / 2 * (x[0] * x[0] + x[1] * x[1]));
        for (int nu = 0; nu < Extents.Count; nu++)
        {
            (Site<T> next, double mu) = (x.Forward(nu), nu == 0 ? _mu : 0);
            action.Add("hop", -Math.Cosh(mu) * (x[0] * next[0] + x[1] * next[1]));
            action.Add("charge", new Complex(0, Math.Sinh(mu)) * (x[0] * next[1] - x[1] * next[0]));
        }
    }

    public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.Mean("square", x[0] * x[0] + x[1] * x[1]);
}

/// <summary>A Gaussian field of any shape, with a complex mass, stiffness and source.</summary>
public sealed class GaussianField : LocalModel, IDrawnModel
{
    private readonly Complex _mass, _stiffness, _source;

    public GaussianField(int number)
    {
        var draw = new Draw(number);
        Extents = draw.Shape(draw.Size(16, 1000));
        (_mass, _stiffness, _source) = (draw.Coupling(0.3, 2, 1), draw.Coupling(0.3, 1, 0.3), draw.Coupling(-1, 1, 1));
    }

    public override IReadOnlyList<int> Extents { get; }

    public override bool IsEntire => true;

    public Complex TrueValue => _source * _source / (_mass * _mass)
        + Exact.OverMomenta(Extents, p => 1 / (_mass + _stiffness * p.Sum(part => 2 - 2 * Math.Cos(part))));

    public override void Action<T>(Site<T> x, ActionTerms<T> action)
    {
        action.Add("potential", _mass * x[0] * x[0] / 2 + _source * x[0]);
        for (int nu = 0; nu < Extents.Count; nu++)
        {
            action.Add("gradient", _stiffness * T.Pow(x.Forward(nu)[0] - x[0], 2) / 2);
        }
    }

    public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.Mean("square", x[0] * x[0], isReal: false);
}
