/* Run it with: latticewv run Fermions.cs
[model]
slices = 4
mass = 1.0
g2 = 0.5
mu = 1.0
*/
using LatticeWV.Models;

// The Thirring model in 0+1 dimensions: S = Σ_t (1 − cos A_t)/2g² − ln det D(A).
public sealed class Fermions(int slices, double mass, double g2, double mu) : AutoDiffModel
{
    public override IReadOnlyList<int> Extents => [slices];

    public override IReadOnlyList<Observable> Observables => [new("density")];

    public override bool IsAngle(int component) => true;

    public override T Action<T>(ReadOnlySpan<T> a)
    {
        T bosons = 0;
        Span<T> dirac = stackalloc T[slices * slices];
        dirac.Clear();
        for (int t = 0; t < slices; t++)
        {
            int next = (t + 1) % slices;
            double half = next == 0 ? -0.5 : 0.5; // Antiperiodic.
            dirac[t * slices + t] = mass;
            dirac[t * slices + next] += half * T.Exp(mu + T.I * a[t]);
            dirac[next * slices + t] -= half * T.Exp(-mu - T.I * a[t]);
            bosons += (1 - T.Cos(a[t])) / (2 * g2);
        }

        return bosons - LogDeterminant(dirac);
    }

    // D depends on μ + iA, so ⟨∂S/∂A⟩ = 0 gives the density with no inverse of D.
    public override void Observe<T>(ReadOnlySpan<T> a, Span<T> values)
    {
        values[0] = 0;
        foreach (T link in a)
        {
            values[0] -= T.I * T.Sin(link) / (2 * g2 * slices);
        }
    }
}
