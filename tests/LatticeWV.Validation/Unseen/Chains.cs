using LatticeWV.Models;

namespace LatticeWV.Validation.Unseen;

/// <summary>An anharmonic chain with complex hopping, mass and source.</summary>
public sealed class QuarticChain : LocalModel, IDrawnModel
{
    private readonly Complex _hopping, _mass, _source;
    private readonly double _quartic;

    public QuarticChain(int number)
    {
        var draw = new Draw(number);
        Extents = [draw.Size(6, 200)];
        (_hopping, _mass, _source) = (draw.Coupling(0.3, 2, 0.6), draw.Coupling(-0.5, 1.5, 1), draw.Coupling(-0.5, 0.5, 0.7));
        _quartic = draw.Between(0.3, 2);
    }

    public override IReadOnlyList<int> Extents { get; }

    public override bool IsEntire => true;

    public Complex TrueValue => Exact.OnRing(
        Extents[0],
        Exact.Grid(-5, 5, 100),
        (x, next) => Complex.Exp(-_hopping * (next - x) * (next - x) / 2 - _mass * x * x / 2 - _quartic * Math.Pow(x, 4) / 4 - _source * x),
        x => x * x);

    public override void Action<T>(Site<T> x, ActionTerms<T> action)
    {
        action.Add("hopping", _hopping * T.Pow(x.Forward(0)[0] - x[0], 2) / 2);
        action.Add("potential", _mass * x[0] * x[0] / 2 + _quartic * T.Pow(x[0], 4) / 4 + _source * x[0]);
    }

    public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.Mean("square", x[0] * x[0], isReal: false);
}

/// <summary>Rotors in a field, with a chemical potential and a complex coupling.</summary>
public sealed class RotorChain : LocalModel, IDrawnModel
{
    private readonly Complex _beta, _field;
    private readonly double _mu;

    public RotorChain(int number)
    {
        var draw = new Draw(number);
        Extents = [draw.Size(4, 100)];
        (_beta, _field, _mu) = (draw.Coupling(0.5, 2, 0.5), draw.Coupling(0.5, 2, 0.5), draw.Between(0, 1));
    }

    public override IReadOnlyList<int> Extents { get; }

    public override bool IsEntire => true;

    public Complex TrueValue => Exact.OnRing(
        Extents[0],
        Exact.Grid(0, Math.Tau, 48),
        (x, next) => Complex.Exp(_beta * Complex.Cos(new Complex(next - x, -_mu)) + _field * Math.Cos(x)),
        x => Math.Cos(x));

    public override bool IsAngle(int component) => true;

    public override void Action<T>(Site<T> x, ActionTerms<T> action)
    {
        action.Add("link", -_beta * T.Cos(x.Forward(0)[0] - x[0] - new Complex(0, _mu)));
        action.Add("field", -_field * T.Cos(x[0]));
    }

    public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.Mean("cosine", T.Cos(x[0]), isReal: false);
}

/// <summary>Polyakov loops of U(1) with heavy quarks, whose determinant has zeros on each site.</summary>
public sealed class HeavyQuarkChain : LocalModel, IDrawnModel
{
    private readonly double _beta, _quark, _antiquark;
    private readonly int _flavours;

    public HeavyQuarkChain(int number)
    {
        var draw = new Draw(number);
        Extents = [draw.Size(4, 64)];
        (double kappa, double mu) = (draw.Between(0.1, 0.5), draw.Between(0.2, 1.5));
        (_beta, _quark, _antiquark, _flavours) = (draw.Between(0.3, 1.5), kappa * Math.Exp(mu), kappa * Math.Exp(-mu), draw.Size(1, 4));
    }

    public override IReadOnlyList<int> Extents { get; }

    public Complex TrueValue => Exact.OnRing(
        Extents[0],
        Exact.Grid(0, Math.Tau, 48),
        (x, next) => Math.Exp(_beta * Math.Cos(next - x))
            * Complex.Pow((1 + Complex.FromPolarCoordinates(_quark, x)) * (1 + Complex.FromPolarCoordinates(_antiquark, -x)), _flavours),
        x => Complex.FromPolarCoordinates(1, -x));

    public override bool IsAngle(int component) => true;

    public override void Action<T>(Site<T> x, ActionTerms<T> action)
    {
        action.Add("link", -_beta * T.Cos(x.Forward(0)[0] - x[0]));
        action.Add("quarks", -_flavours * T.Log((1 + _quark * T.Exp(T.I * x[0])) * (1 + _antiquark * T.Exp(-T.I * x[0]))));
    }

    public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.Mean("loop", T.Exp(-T.I * x[0]));
}

/// <summary>A staggered fermion in one dimension, with an auxiliary angle on each link.</summary>
public sealed class FermionChain : LocalModel, IDrawnModel
{
    private readonly double _beta, _mass, _mu;

    public FermionChain(int number)
    {
        var draw = new Draw(number);
        Extents = [2 * draw.Size(2, 12)];
        (_beta, _mass) = (draw.Between(1.5, 5), draw.Between(0.2, 1));
        _mu = Onset + draw.Between(-1, 3) / Extents[0];
    }

    public override IReadOnlyList<int> Extents { get; }

    /// <summary>det D goes as cosh(L arsinh m) + cosh(Lμ + iΣA), and each link gives exp(iA) the mean I₁/I₀.</summary>
    public Complex TrueValue =>
        Math.Sinh(Extents[0] * _mu) / (Math.Cosh(Extents[0] * Math.Asinh(_mass)) / Math.Pow(MeanLink, Extents[0]) + Math.Cosh(Extents[0] * _mu));

    private double MeanLink => MathNet.Numerics.SpecialFunctions.BesselI1(_beta) / MathNet.Numerics.SpecialFunctions.BesselI0(_beta);

    private double Onset => Math.Asinh(_mass) - Math.Log(MeanLink);

    public override bool IsAngle(int component) => true;

    public override void Action<T>(Site<T> x, ActionTerms<T> action)
    {
        T hop = T.Exp(action.Parameter("mu", _mu) + T.I * x[0]);
        DiracOperator<T> fermion = action.Determinant("fermion");
        fermion.OnSite((T)_mass);
        fermion.Hop(0, hop / 2, -0.5 / hop);
        action.Add("link", -_beta * T.Cos(x[0]));
    }

    public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.Derivative("density", "mu");
}
