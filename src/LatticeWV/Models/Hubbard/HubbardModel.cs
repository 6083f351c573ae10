using LatticeWV.Lattices;
using LatticeWV.Models.Determinants;
using LatticeWV.Models.Nonlocal;

namespace LatticeWV.Models.Hubbard;

/// <summary>
/// The repulsive Hubbard model, H = −κ Σ K_xy c†_xs c_ys − μ Σ (n − 1) + U Σ (n↑ − ½)(n↓ − ½), on a lattice of bonds and in
/// time slices of ε = β/N. With the down spins turned into holes, and two Gaussian fields A and B,
/// S = Σ (A² + B²)/2 − ln det D↑ − ln det D↓. Each D is that of a <see cref="LatticeFermion"/> with h = εκK, or −εκK for holes, and
/// φ = ±(εμ + i c₀A) + c₁B − c₁², where c₀² = αεU and c₁² = (1 − α)εU.
/// </summary>
/// <remarks>
/// A configuration has the shape [2, slices, extents...]: A, then B. No expectation value depends on α. The observables are
/// density, double_occupancy and, if there are bonds, kinetic_energy and spin_correlation.
/// </remarks>
public sealed class HubbardModel : Model
{
    // Beyond these, the matrix of one slice alone spans more scales than a double has digits.
    private const double LargestStepEnergy = 32, LargestStepHopping = 4, CubicBonds = 6;

    private const double ProvisionalAlpha = 0.1;

    // The phase falls with α about as exp(−kα), so nothing speaks for a value beyond ½.
    private static readonly double[] Alphas = [0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005];

    /// <summary>Creates the model on a periodic chain, square or cubic lattice.</summary>
    /// <param name="extents">The spatial lattice, in 1 to 3 directions. An extent of 2 doubles the bond, and 1 has none.</param>
    /// <param name="slices">The number N of time slices.</param>
    /// <param name="beta">The inverse temperature β.</param>
    /// <param name="hopping">κ.</param>
    /// <param name="u">The repulsion U, not negative.</param>
    /// <param name="mu">The chemical potential μ, which is 0 at half filling if the lattice is bipartite.</param>
    /// <param name="alpha">The share α of U that A carries, from 0 to 1. If it is left out, warm-up chooses it.</param>
    /// <exception cref="ArgumentException">A parameter is not allowed.</exception>
    public HubbardModel(IReadOnlyList<int> extents, int slices, double beta, double hopping, double u, double mu, double? alpha = null)
        : this(HubbardLattice.Square(extents ?? throw new ArgumentNullException(nameof(extents)), hopping), slices, beta, u, mu, alpha)
    {
    }

    private HubbardModel(HubbardLattice lattice, int slices, double beta, double u, double mu, double? alpha)
    {
        ParameterProblems.ThrowIfAny(Problems(lattice, slices, beta, u, mu, alpha));
        (Extents, Beta, U, Mu, Alpha) = ([slices, .. lattice.Extents], beta, u, mu, alpha ?? ProvisionalAlpha);
        HubbardModel With(double value) => new(lattice, slices, beta, u, mu, value);
        FreeParameter = alpha is null ? new FreeParameter(nameof(alpha), Alphas, Trapping, With) : null;
        (Bonds, HoleSign, HasEqualSites) = (lattice.Bonds, lattice.IsBipartite ? 1 : -1, lattice.IsRegular);
        LatticeFermion Hopping(double step) =>
            new(lattice.Sites, slices, Bonds.Select(bond => bond with { Amplitude = step * bond.Amplitude.Real }));
        Fermion = Hopping(TimeStep);
        Holes = HoleSign > 0 ? Fermion : Hopping(-TimeStep);
        Observable[] onBonds = Bonds.Length > 0 ? [new("kinetic_energy"), new("spin_correlation")] : [];
        Observables = [new("density"), new("double_occupancy"), .. onBonds];
    }

    /// <inheritdoc/>
    public override IReadOnlyList<int> Extents { get; }

    /// <inheritdoc/>
    public override int Components => 2;

    /// <inheritdoc/>
    public override IReadOnlyList<Observable> Observables { get; }

    /// <inheritdoc/>
    public override bool IsReal => (Mu == 0 && HoleSign > 0) || U == 0;

    // Two fields, and two fermions.
    internal override double SweepCost => Fermion.WorkPerPotential;

    // In a block, a variable costs a row of each spin's whole Hessian, and its share of the copying. Fitted to timings.
    internal override double BlockGain =>
        FermionDeterminant.GainsFromBlocks(Fermion) ? SweepCost / (6 + 0.08 * Fermion.Slices * Fermion.Sites) : 1;

    internal override bool HasEqualSites { get; }

    internal override FreeParameter? FreeParameter { get; }

    internal override string? WhyFlowStaysReal =>
        Alpha == 0 ? "at model.alpha = 0 the weight is real up to its sign. Raise alpha, or leave it out" : null;

    internal override long BytesPerStage => 2 * FermionDeterminant.TypicalBytes(Fermion);

    internal double Beta { get; }

    /// <summary>ε.</summary>
    internal double TimeStep => Beta / Extents[0];

    internal double U { get; }

    internal double Mu { get; }

    internal double Alpha { get; }

    /// <summary>Each with its κ.</summary>
    internal Bond[] Bonds { get; }

    /// <summary>Holes hop with −κ. On a bipartite lattice a sign on every other site turns that into κ.</summary>
    internal int HoleSign { get; }

    /// <summary>The up spins.</summary>
    internal LatticeFermion Fermion { get; }

    /// <summary>The down spins.</summary>
    internal LatticeFermion Holes { get; }

    /// <summary>The model on any lattice, which has the hoppings. The other parameters are those of the constructor.</summary>
    /// <exception cref="ArgumentException">A parameter is not allowed.</exception>
    public static HubbardModel On(HubbardLattice lattice, int slices, double beta, double u, double mu, double? alpha = null) =>
        new(lattice, slices, beta, u, mu, alpha);

    /// <summary>Everything that is wrong with these parameters.</summary>
    internal static IEnumerable<(string Parameter, string Cause)> Problems(
        HubbardLattice lattice, int slices, double beta, double u, double mu, double? alpha)
    {
        bool hasSlices = slices is >= 1 and <= LatticeFermion.MostSlices;
        double step = beta / slices;
        double hopping = lattice.Bonds.Select(bond => bond.Amplitude.Magnitude).Append(lattice.Reach / CubicBonds).Max();
        bool isCoarse = step * Math.Max(u, Math.Abs(mu)) > LargestStepEnergy || step * hopping > LargestStepHopping;
        (bool IsMet, string Parameter, string Cause)[] rules =
        [
            (lattice.Problem is null, lattice.Problem?.Parameter ?? "", lattice.Problem?.Cause ?? ""),
            (hasSlices, nameof(slices), $"must be from 1 to {LatticeFermion.MostSlices}"),
            (beta > 0 && double.IsFinite(beta), nameof(beta), "must be a finite number above 0"),
            (u >= 0 && double.IsFinite(u), nameof(u), "must be a finite number, and not negative: the model is the repulsive one"),
            (double.IsFinite(mu), nameof(mu), "must be a finite number"),
            (alpha is null or (>= 0 and <= 1), nameof(alpha), "must be from 0 to 1"),
            (!(hasSlices && isCoarse), nameof(slices), $"is too small: beta/slices times u or |mu| can be at most {LargestStepEnergy}, "
                + $"and times |hopping| at most {LargestStepHopping}, or less where a site has over {CubicBonds} bonds"),
        ];
        return rules.Where(rule => !rule.IsMet).Select(rule => (rule.Parameter, rule.Cause));
    }

    internal override LatticeAction Bind(Lattice lattice)
    {
        var scratch = new HubbardExpansion.Scratch(Fermion.Slices * Fermion.Sites);
        return new NonlocalAction(lattice, () => new HubbardExpansion(this, scratch)) { BlockGain = BlockGain };
    }

    // At α = 0 or 1 the zeros of a determinant are walls. In between, the weaker field opens a way round them, as wide as its c.
    private static double Trapping(double alpha) => 1 / Math.Sqrt(alpha * (1 - alpha));
}
