using LatticeWV.Models;

namespace LatticeWV.Tests.Models;

/// <summary>A Hubbard ring with a phase on each bond, as a user would write it.</summary>
public sealed class UsersHubbard(int sites, int slices, double beta, double u, double mu, double alpha, double flux = 0) : AutoDiffModel
{
    private readonly LatticeFermion _fermion = new(sites, slices,
        Enumerable.Range(0, sites).Select(x => new Bond(x, (x + 1) % sites, Complex.FromPolarCoordinates(beta / slices, flux))));

    public override IReadOnlyList<int> Extents => [slices, sites];

    public override int Components => 2;

    public override IReadOnlyList<Observable> Observables { get; } = [new("density")];

    public override T Action<T>(ReadOnlySpan<T> z)
    {
        T action = 0;
        foreach (T variable in z)
        {
            action += variable * variable / 2;
        }

        Span<T> phi = stackalloc T[slices * sites];
        action -= _fermion.LogDeterminant<T>(Potential(z, +1, phi));
        return action - _fermion.LogDeterminant<T>(Potential(z, -1, phi));
    }

    public override void Observe<T>(ReadOnlySpan<T> z, Span<T> values)
    {
        Span<T> phi = stackalloc T[slices * sites], up = stackalloc T[slices * sites * sites], down = stackalloc T[up.Length];
        _fermion.GreensFunctions(Potential(z, +1, phi), up);
        _fermion.GreensFunctions(Potential(z, -1, phi), down);
        for (int row = 0; row < phi.Length; row++)
        {
            int diagonal = row * sites + row % sites;
            values[0] += (1 - up[diagonal] + down[diagonal]) / phi.Length;
        }
    }

    private Span<T> Potential<T>(ReadOnlySpan<T> z, int spin, Span<T> phi)
        where T : unmanaged, IComplexNumber<T>
    {
        double step = beta / slices, c0 = Math.Sqrt(alpha * step * u), c1 = Math.Sqrt((1 - alpha) * step * u);
        for (int i = 0; i < phi.Length; i++)
        {
            phi[i] = spin * (step * mu + new Complex(0, c0) * z[i]) + c1 * z[phi.Length + i] - c1 * c1;
        }

        return phi;
    }
}
