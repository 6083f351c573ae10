/* Run it with: latticewv run Wilson.cs
[model]
extents = [6, 2]
beta = 2.0
kappa = 0.15
mu = 0.3

[run]
wall_time = "20s"
*/
using LatticeWV.Models;

// Two flavours of Wilson quarks in SU(3) gauge theory, in two or four dimensions.
public sealed class Wilson(int[] extents, double beta, double kappa, double mu) : LinkModel
{
    public override IReadOnlyList<int> Extents => extents;

    public override int Colours => 3;

    public override void Action<T>(Site<T> x, ActionTerms<T> action)
    {
        DiracOperator<T> d = action.Determinant("quark", power: 2);
        d.OnSite(1);
        for (int nu = 0; nu < extents.Length; nu++)
        {
            T fugacity = nu == 0 ? T.Exp(action.Parameter("mu", mu)) : 1;
            d.Hop(
                nu,
                forward: -kappa * fugacity * (1 - x.Gamma(nu)) * x.Link(nu),
                backward: -kappa / fugacity * (1 + x.Gamma(nu)) * x.Link(nu).Inverse);
        }

        for (int nu = 0; nu < extents.Length; nu++)
        {
            for (int rho = 0; rho < nu; rho++)
            {
                var p = x.Link(rho) * x.Forward(rho).Link(nu) * (x.Link(nu) * x.Forward(nu).Link(rho)).Inverse;
                action.Add("plaquette", -beta / 6 * (p.Trace + p.Inverse.Trace));
            }
        }
    }

    public override void Observe<T>(Site<T> x, Measurements<T> measure)
    {
        measure.Derivative("density", "mu");
        measure.Meson("pion", source: -x.Gamma5, sink: x.Gamma5, isSinglet: false);
    }
}
