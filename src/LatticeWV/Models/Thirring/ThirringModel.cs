using LatticeWV.Lattices;
using LatticeWV.Models.Nonlocal;

namespace LatticeWV.Models.Thirring;

/// <summary>
/// The Thirring model in 0+1 dimensions: S = (1/2g²) Σ (1 − cos A_t) − ln det D, with the antiperiodic staggered
/// D_tt′ = ½(e^{μ+iA_t} δ_{t+1,t′} − e^{−μ−iA_t′} δ_{t−1,t′}) + m δ_tt′.
/// </summary>
/// <remarks>The observables are density = (1/N) ∂ln Z/∂μ and condensate = (1/N) ∂ln Z/∂m.</remarks>
public sealed class ThirringModel : Model
{
    /// <summary>Creates the model.</summary>
    /// <param name="slices">The even number N of time slices.</param>
    /// <param name="mass">m.</param>
    /// <param name="g2">The coupling g², above zero.</param>
    /// <param name="mu">The chemical potential μ.</param>
    /// <exception cref="ArgumentException">A parameter is not allowed.</exception>
    public ThirringModel(int slices, double mass, double g2, double mu)
    {
        ParameterProblems.ThrowIfAny(Problems([slices], mass, g2, mu), extents: nameof(slices));
        (Extents, Slices, Mass, G2, Mu) = ([slices], slices, mass, g2, mu);
    }

    /// <inheritdoc/>
    public override IReadOnlyList<int> Extents { get; }

    /// <inheritdoc/>
    public override IReadOnlyList<Observable> Observables { get; } = [new("density"), new("condensate")];

    /// <inheritdoc/>
    public override bool IsReal => Mu == 0;

    internal override bool HasEqualSites => true;

    internal override long BytesPerStage => 32L * Slices;

    internal int Slices { get; }

    internal double Mass { get; }

    internal double G2 { get; }

    internal double Mu { get; }

    /// <inheritdoc/>
    public override bool IsAngle(int component) => true;

    /// <summary>Everything that is wrong with these parameters.</summary>
    internal static IEnumerable<(string Parameter, string Cause)> Problems(IReadOnlyList<int> extents, double mass, double g2, double mu)
    {
        if (extents.Count is < 1 or > 3 || extents.Any(extent => extent < 2 || extent % 2 != 0))
        {
            yield return (nameof(extents), "must be even in each of 1 to 3 directions, for the staggered fermion");
        }

        if (!(g2 > 0 && double.IsFinite(g2 + 1 / g2)))
        {
            yield return (nameof(g2), "must be greater than 0, with g2 and 1/g2 finite");
        }

        foreach (var problem in ParameterProblems.OfMassAndMu(mass, mu))
        {
            yield return problem;
        }
    }

    internal override LatticeAction Bind(Lattice lattice) => new NonlocalAction(lattice, () => new ThirringExpansion(this));
}
