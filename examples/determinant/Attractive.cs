/* Run it with: latticewv run Attractive.cs
[model]
sites = 4
slices = 8
step = 0.125
u = 4.0
mu = -1.0
*/
using LatticeWV.Models;

public sealed class Attractive(int sites, int slices, double step, double u, double mu) : AutoDiffModel
{
    private readonly LatticeFermion _fermion =
        new(sites, slices, Enumerable.Range(0, sites).Select(x => new Bond(x, (x + 1) % sites, step)));

    public override IReadOnlyList<int> Extents => [slices, sites];

    public override IReadOnlyList<Observable> Observables { get; } = [new("density")];

    public override bool IsReal => true;

    public override T Action<T>(ReadOnlySpan<T> z)
    {
        T squares = 0;
        foreach (T field in z)
        {
            squares += field * field;
        }

        return squares / 2 - 2 * _fermion.LogDeterminant<T>(Potential(z, stackalloc T[z.Length]));
    }

    public override void Observe<T>(ReadOnlySpan<T> z, Span<T> values)
    {
        Span<T> green = new T[slices * sites * sites]; // Too large for the stack.
        _fermion.GreensFunctions(Potential(z, stackalloc T[z.Length]), green);
        values[0] = 0;
        for (int row = 0; row < z.Length; row++)
        {
            values[0] += 2 * (1 - green[row * sites + row % sites]) / z.Length;
        }
    }

    // For −u n↑n↓ − μn, with n↑n↓ = (n² − n)/2.
    private Span<T> Potential<T>(ReadOnlySpan<T> z, Span<T> phi)
        where T : unmanaged, IComplexNumber<T>
    {
        for (int i = 0; i < z.Length; i++)
        {
            phi[i] = step * (mu - u / 2) + Math.Sqrt(step * u) * z[i];
        }

        return phi;
    }
}
