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

    public override IReadOnlyList<Observable> Observables => [new("density"), new("condensate")];

    public override bool IsAngle(int component) => true;

    public override T Action<T>(ReadOnlySpan<T> a)
    {
        T bosons = 0;
        foreach (T link in a)
        {
            bosons += (1 - T.Cos(link)) / (2 * g2);
        }

        return bosons - LogDeterminant(Dirac(a));
    }

    public override void Observe<T>(ReadOnlySpan<T> a, Span<T> values)
    {
        values[0] = Derivative(a, "mu");
        Span<T> inverse = Dirac(a);
        Invert(inverse);
        for (int t = 0; t < slices; t++)
        {
            values[1] += inverse[t * slices + t] / slices;
        }
    }

    private Span<T> Dirac<T>(ReadOnlySpan<T> a)
        where T : unmanaged, IComplexNumber<T>
    {
        Span<T> d = new T[slices * slices];
        for (int t = 0; t < slices; t++)
        {
            int next = (t + 1) % slices;
            double half = next == 0 ? -0.5 : 0.5; // Antiperiodic.
            T hop = T.Exp(Parameter<T>("mu", mu) + T.I * a[t]);
            d[t * slices + t] = mass;
            d[t * slices + next] += half * hop;
            d[next * slices + t] -= half / hop;
        }

        return d;
    }
}
