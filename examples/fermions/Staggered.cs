/* A fermion and its input in one file. Run it with: latticewv run Staggered.cs
[model]
extents = [4, 4]          # time first; the keys are the constructor's parameters
mass = 0.25
g2 = 0.25
mu = 0.6

[run]
wall_time = "20s"
*/
using LatticeWV.Models;

// The Thirring model: S = Σ_links (1 − cos A)/2g² − ln det D, with a staggered D on the links exp(iA).
public sealed class Staggered(int[] extents, double mass, double g2, double mu) : LocalModel
{
    public override IReadOnlyList<int> Extents => extents;

    // x[nu] is the angle A of the link from x to x + ν.
    public override int Components => extents.Length;

    public override bool IsAngle(int component) => true;

    public override void Action<T>(Site<T> x, ActionTerms<T> action)
    {
        DiracOperator<T> d = action.Determinant("psi");
        d.OnSite(mass);
        for (int nu = 0; nu < extents.Length; nu++)
        {
            T exponent = T.I * x[nu] + (nu == 0 ? action.Parameter("mu", mu) : 0);
            T eta = x.StaggeredPhase(nu);
            d.Hop(nu, forward: eta / 2 * T.Exp(exponent), backward: -eta / 2 * T.Exp(-exponent));
            action.Add("links", (1 - T.Cos(x[nu])) / (2 * g2));
        }
    }

    public override void Observe<T>(Site<T> x, Measurements<T> measure)
    {
        measure.Derivative("density", "mu");
        measure.Bilinear("condensate").OnSite(1);
    }
}
