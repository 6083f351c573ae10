using LatticeWV.Lattices;
using LatticeWV.Models.Determinants;
using LatticeWV.Models.Nonlocal;

namespace LatticeWV.Models.Hubbard;

/// <summary>
/// The repulsive Hubbard model, H = −κ Σ K_xy c†_xs c_ys − μ Σ (n − 1) + U Σ (n↑ − ½)(n↓ − ½), on a periodic lattice and in
/// time slices of ε = β/N. With the down spins turned into holes, and two Gaussian fields A and B,
/// S = Σ (A² + B²)/2 − ln det D↑ − ln det D↓. Each D is that of a <see cref="LatticeFermion"/> with h = εκK and
/// φ = ±(εμ + i c₀A) + c₁B − c₁², where c₀² = αεU and c₁² = (1 − α)εU.
/// </summary>
/// <remarks>
/// A configuration has the shape [2, slices, extents...]: A, then B. No expectation value depends on α. The observables are
/// density, double_occupancy and, if there are bonds, kinetic_energy and spin_correlation.
/// </remarks>
public sealed class HubbardModel : Model
{
    // Beyond these, the matrix of one slice alone spans more scales than a double has digits.
    private const double LargestStepEnergy = 32, LargestStepHopping = 4;

    private const double ProvisionalAlpha = 0.1;

    // The phase falls with α about as exp(−kα), so nothing speaks for a value beyond ½.
    private static readonly double[] Alphas = [0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005];

    /// <summary>Creates the model.</summary>
    /// <param name="extents">The spatial lattice, in 1 to 3 directions. Each is even, or 1 for no bonds. 2 doubles the bond.</param>
    /// <param name="slices">The number N of time slices.</param>
    /// <param name="beta">The inverse temperature β.</param>
    /// <param name="hopping">κ.</param>
    /// <param name="u">The repulsion U, not negative.</param>
    /// <param name="mu">The chemical potential μ, which is 0 at half filling.</param>
    /// <param name="alpha">The share α of U that A carries, from 0 to 1. If it is left out, warm-up chooses it.</param>
    /// <exception cref="ArgumentException">A parameter is not allowed.</exception>
    public HubbardModel(IReadOnlyList<int> extents, int slices, double beta, double hopping, double u, double mu, double? alpha = null)
    {
        ArgumentNullException.ThrowIfNull(extents);
        ParameterProblems.ThrowIfAny(Problems(extents, slices, beta, hopping, u, mu, alpha));
        (Extents, Beta, Hopping, U, Mu, Alpha) = ([slices, .. extents], beta, hopping, u, mu, alpha ?? ProvisionalAlpha);
        HubbardModel With(double value) => new([.. Extents.Skip(1)], slices, beta, hopping, u, mu, value);
        FreeParameter = alpha is null ? new FreeParameter(nameof(alpha), Alphas, Trapping, With) : null;
        Links = [.. LinksOf(extents)];
        IEnumerable<Bond> bonds = Links.Select(link => new Bond(link.From, link.To, TimeStep * hopping));
        Fermion = new LatticeFermion((int)Box.VolumeOf(extents), slices, bonds);
        Observable[] onBonds = Links.Length > 0 ? [new("kinetic_energy"), new("spin_correlation")] : [];
        Observables = [new("density"), new("double_occupancy"), .. onBonds];
    }

    /// <inheritdoc/>
    public override IReadOnlyList<int> Extents { get; }

    /// <inheritdoc/>
    public override int Components => 2;

    /// <inheritdoc/>
    public override IReadOnlyList<Observable> Observables { get; }

    /// <inheritdoc/>
    public override bool IsReal => Mu == 0 || U == 0;

    // Fitted to timings from 2×2 to 6×6. A variable's share of the products grows as V², and that of the rest as V and 1.
    internal override double SweepCost => 20 + 8 * Fermion.Sites + 0.5 * Fermion.Sites * Fermion.Sites;

    // In a block, a variable costs a row of each spin's whole Hessian, and its share of the copying. Fitted in the same way.
    internal override double BlockGain =>
        FermionDeterminant.GainsFromBlocks(Fermion) ? SweepCost / (6 + 0.08 * Fermion.Slices * Fermion.Sites) : 1;

    internal override FreeParameter? FreeParameter { get; }

    internal override string? WhyFlowStaysReal =>
        Alpha == 0 ? "at model.alpha = 0 the weight is real up to its sign. Raise alpha, or leave it out" : null;

    internal override long BytesPerStage => 2 * FermionDeterminant.TypicalBytes(Fermion);

    internal double Beta { get; }

    /// <summary>ε.</summary>
    internal double TimeStep => Beta / Extents[0];

    internal double Hopping { get; }

    internal double U { get; }

    internal double Mu { get; }

    internal double Alpha { get; }

    /// <summary>Each site with its next neighbour in each direction. K has a 1 for each, and its transpose.</summary>
    internal (int From, int To)[] Links { get; }

    internal LatticeFermion Fermion { get; }

    /// <summary>Everything that is wrong with these parameters.</summary>
    internal static IEnumerable<(string Parameter, string Cause)> Problems(
        IReadOnlyList<int> extents, int slices, double beta, double hopping, double u, double mu, double? alpha)
    {
        bool isBipartite = extents.Count is >= 1 and <= 3 && extents.All(extent => extent == 1 || (extent > 0 && extent % 2 == 0));
        bool isSmall = extents.Aggregate(1.0, (sites, extent) => sites * extent) <= LatticeFermion.MostSites;
        bool hasSlices = slices is >= 1 and <= LatticeFermion.MostSlices;
        double step = beta / slices;
        bool isCoarse = step * Math.Max(u, Math.Abs(mu)) > LargestStepEnergy || step * Math.Abs(hopping) > LargestStepHopping;
        (bool IsMet, string Parameter, string Cause)[] rules =
        [
            (isBipartite, nameof(extents), "must be 1 to 3 numbers, each even or 1: the spatial lattice, which has to be bipartite"),
            (isSmall, nameof(extents), $"is too large: the lattice can have at most {LatticeFermion.MostSites} sites"),
            (hasSlices, nameof(slices), $"must be from 1 to {LatticeFermion.MostSlices}"),
            (beta > 0 && double.IsFinite(beta), nameof(beta), "must be a finite number above 0"),
            (double.IsFinite(hopping), nameof(hopping), "must be a finite number"),
            (u >= 0 && double.IsFinite(u), nameof(u), "must be a finite number, and not negative: the model is the repulsive one"),
            (double.IsFinite(mu), nameof(mu), "must be a finite number"),
            (alpha is null or (>= 0 and <= 1), nameof(alpha), "must be from 0 to 1"),
            (!(hasSlices && isCoarse), nameof(slices), $"is too small: beta/slices times u or |mu| can be at most {LargestStepEnergy}, "
                + $"and times |hopping| at most {LargestStepHopping}"),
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

    private static IEnumerable<(int From, int To)> LinksOf(IReadOnlyList<int> extents)
    {
        int sites = (int)Box.VolumeOf(extents), stride = sites;
        foreach (int extent in extents)
        {
            stride /= extent;
            for (int site = 0; extent > 1 && site < sites; site++)
            {
                bool wraps = site / stride % extent == extent - 1;
                yield return (site, site + stride * (wraps ? 1 - extent : 1));
            }
        }
    }
}
