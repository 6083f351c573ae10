using LatticeWV.Lattices;

namespace LatticeWV.Models.ComplexScalar;

/// <summary>
/// The complex scalar field at finite density on a periodic lattice, Eq. (5.1) of the paper:
/// S = Σ [(2d + m²)|φ|² + λ|φ|⁴ − Σ_ν (e^{μδ_ν0} φ̄_n φ_{n+ν} + e^{−μδ_ν0} φ̄_{n+ν} φ_n)], with φ = φ_R + iφ_I.
/// </summary>
/// <remarks>
/// The observables are density = (1/V) ∂ln Z/∂μ, phi2 = |φ|², phi4 = |φ|⁴, and corr_τ = (1/V) Σ_t Φ̄(t) Φ(t + τ),
/// where Φ(t) is the sum of φ over a time slice.
/// </remarks>
public sealed class ComplexScalarModel : Model
{
    /// <summary>Creates the model.</summary>
    /// <param name="extents">One to four extents of at least 2, time first.</param>
    /// <param name="mass">m.</param>
    /// <param name="lambda">λ, not negative.</param>
    /// <param name="mu">The chemical potential μ.</param>
    /// <exception cref="ArgumentException">The lattice is not allowed, or the path integral diverges.</exception>
    public ComplexScalarModel(IReadOnlyList<int> extents, double mass, double lambda, double mu)
    {
        ParameterProblems.ThrowIfAny(Problems(extents, mass, lambda, mu));
        (Extents, Mass, Lambda, Mu) = ([.. extents], mass, lambda, mu);
        Observables =
        [
            new("density"), new("phi2"), new("phi4"),
            .. Enumerable.Range(0, extents[0]).Select(tau => new Observable($"corr_{tau}") { Separation = tau }),
        ];
    }

    /// <inheritdoc/>
    public override IReadOnlyList<int> Extents { get; }

    /// <inheritdoc/>
    public override int Components => 2;

    /// <inheritdoc/>
    public override IReadOnlyList<Observable> Observables { get; }

    /// <inheritdoc/>
    public override bool IsEntire => true;

    /// <inheritdoc/>
    public override bool IsReal => Mu == 0 || Extents[0] == 2; // On two slices the forward and backward links cancel in Im S.

    internal double Mass { get; }

    internal double Lambda { get; }

    internal double Mu { get; }

    internal override Footprint Footprint => Footprint.Local;

    internal override bool IsHomogeneous => true;

    internal override double SweepCost => 1;

    internal override int TermCount => 5;

    internal override bool TakesGuide => true;

    internal override int VariateSums => TermCount;

    /// <summary>Everything that is wrong with these parameters.</summary>
    internal static IEnumerable<(string Parameter, string Cause)> Problems(
        IReadOnlyList<int> extents, double mass, double lambda, double mu)
    {
        if (extents.Count is < 1 or > 4 || extents.Any(extent => extent < 2))
        {
            yield return (nameof(extents), "must be 1 to 4 whole numbers, each at least 2");
        }

        foreach ((string, string) problem in ParameterProblems.OfMassAndMu(mass, mu))
        {
            yield return problem;
        }

        if (!double.IsFinite(lambda) || lambda < 0)
        {
            yield return (nameof(lambda), "must be finite and not negative, or the path integral diverges");
        }
        else if (lambda == 0 && Math.Cosh(mu) >= 1 + mass * mass / 2)
        {
            yield return (nameof(mu), "makes the path integral diverge: with lambda = 0 it needs cosh(mu) < 1 + mass^2/2");
        }
    }

    internal override Model OnLattice(int[] extents) => new ComplexScalarModel(extents, Mass, Lambda, Mu);

    internal override LatticeAction Bind(Lattice lattice) => new ComplexScalarAction(this, lattice);
}
