/* Run it with: latticewv run Sphere.cs
[model]
extents = [4]
beta = 1.5
mu = 0.6

[run]
wall_time = "20s"
*/
using LatticeWV.Models;

// The O(3) model at finite density: S = −β Σ n·n′, where a step in time also turns n about the z axis by the angle iμ.
public sealed class Sphere(int[] extents, double beta, double mu) : LinkModel
{
    public override IReadOnlyList<int> Extents => extents;
    public override int Colours => 2;
    public override int Links => 1;
    public override bool IsGaugeInvariant => false;
    public override bool IsEntire => true;

    public override void Action<T>(Site<T> x, ActionTerms<T> action)
    {
        var n = Spin(x.Link(0));
        for (int nu = 0; nu < extents.Length; nu++)
        {
            var next = Spin(x.Forward(nu).Link(0));
            T fugacity = nu == 0 ? T.Exp(action.Parameter("mu", mu)) : 1;
            action.Add("bonds", -beta * (n.Z * next.Z + (fugacity * n.Plus * next.Minus + n.Minus * next.Plus / fugacity) / 2));
        }
    }

    public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.Derivative("density", "mu");

    // n·σ = U σ_z U⁻¹. Plus and Minus are n_x ± i n_y.
    private static (T Z, T Plus, T Minus) Spin<T>(LinkMatrix<T> u)
        where T : unmanaged, IComplexNumber<T> =>
        (u[0, 0] * u[1, 1] + u[0, 1] * u[1, 0], 2 * u[1, 0] * u[1, 1], -2 * u[0, 0] * u[0, 1]);
}
