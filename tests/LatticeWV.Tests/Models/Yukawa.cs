using LatticeWV.Models;

namespace LatticeWV.Tests.Models;

/// <summary>Two flavours of Wilson fermions with σ + iγ₅π on the sites and a neighbour's σ in the hops: no structure to use.</summary>
internal sealed class Yukawa(int slices, int places, double mass = 0.7) : LocalModel
{
    public const double Mu = 0.4, Kappa = 0.45;

    public override IReadOnlyList<int> Extents => [slices, places];

    public override int Components => 2;

    public override void Action<T>(Site<T> x, ActionTerms<T> action)
    {
        T m = action.Parameter("mass", mass);
        action.Add("bosons", (x[0] * x[0] + x[1] * x[1]) / 2 + m * m * x[0]);
        DiracOperator<T> d = action.Determinant("psi", power: 2);
        d.OnSite(2 + m + x[0] + T.I * x[1] * x.Gamma5);
        d.Hop(0, -Kappa * Math.Exp(Mu) * (1 - x.Gamma(0)), -Kappa * Math.Exp(-Mu) * (1 + x.Gamma(0)));
        d.Hop(1, -Kappa * T.Cos(x.Forward(1)[0]) * (1 - x.Gamma(1)), -Kappa * (1 + x.Gamma(1)));
    }

    public override void Observe<T>(Site<T> x, Measurements<T> measure)
    {
        measure.Meson("pion", x.Gamma5, x.Gamma5, isSinglet: false);
        measure.Derivative("slope", "mass");
        measure.Meson("sigma", 1, x[0] * x.Gamma(0));
        measure.Bilinear("current").Hop(1, x.Gamma(0), 0);
    }
}
