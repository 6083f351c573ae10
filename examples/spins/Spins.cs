/* Run it with: latticewv run Spins.cs
[model]
extents = [16]
beta = 0.1
h = 0.1
mu = 2.5

[run]
wall_time = "20s"
*/
using LatticeWV.Models;

// One SU(3) matrix on each site, which acts through its trace t and that of its inverse.
public sealed class Spins(int[] extents, double beta, double h, double mu) : LinkModel
{
    public override IReadOnlyList<int> Extents => extents;
    public override int Colours => 3;
    public override int Links => 1;
    public override bool IsGaugeInvariant => false;
    public override bool IsEntire => true;

    public override void Action<T>(Site<T> x, ActionTerms<T> action)
    {
        T t = x.Link(0).Trace, tBar = x.Link(0).Inverse.Trace;
        for (int nu = 0; nu < extents.Length; nu++)
        {
            LinkMatrix<T> next = x.Forward(nu).Link(0);
            action.Add("neighbours", -beta * (t * next.Inverse.Trace + tBar * next.Trace));
        }

        action.Add("field", -h * (Math.Exp(mu) * t + Math.Exp(-mu) * tBar));
    }

    public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.Mean("trace", x.Link(0).Trace / 3);
}
