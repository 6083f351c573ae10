namespace LatticeWV.Models.Quarks;

/// <summary>The quarks of a gauge theory, which give its weight the factor (det D)^Fields.</summary>
/// <param name="Kind">Which D.</param>
/// <param name="MassOrKappa">The mass m of staggered quarks, and the hopping parameter κ of the others.</param>
/// <param name="Mu">The chemical potential μ.</param>
/// <param name="Fields">The power of the determinant.</param>
public sealed record QuarkFields(QuarkKind Kind, double MassOrKappa, double Mu, int Fields = 1)
{
    private const int MostFields = 1024;

    /// <summary>The key that <see cref="MassOrKappa"/> has in an input.</summary>
    internal static string KeyOf(QuarkKind kind) => kind == QuarkKind.Staggered ? "mass" : "kappa";

    /// <summary>Whether the weight is positive on the real surface. That of SU(2) is real at any μ.</summary>
    internal bool IsPositive(int colours, int dimensions) => Kind switch
    {
        QuarkKind.Staggered => Mu == 0 || (colours == 2 && Fields % 2 == 0),
        QuarkKind.Wilson => (Mu == 0 || colours == 2) && Fields % 2 == 0 && dimensions != 3,
        _ => Mu == 0 || colours == 2,
    };

    /// <summary>Everything that is wrong with these quarks on a lattice with a coupling β.</summary>
    internal IEnumerable<(string Parameter, string Cause)> Problems(IReadOnlyList<int> extents, double beta)
    {
        bool isStaggered = Kind == QuarkKind.Staggered;
        (bool IsMet, string Parameter, string Cause)[] rules =
        [
            (!isStaggered || extents.All(extent => extent % 2 == 0), nameof(extents), "must all be even for staggered quarks"),
            (Fields is >= 1 and <= MostFields, "fields", $"must be from 1 to {MostFields}"),
        ];
        return
        [
            .. ParameterProblems.OfExtents(extents, fewest: 1, most: 4),
            .. rules.Where(rule => !rule.IsMet).Select(rule => (rule.Parameter, rule.Cause)),
            .. beta == 0 ? [] : ParameterProblems.OfCoupling(nameof(beta), beta),
            .. isStaggered ? ParameterProblems.OfMass(MassOrKappa) : ParameterProblems.OfCoupling(KeyOf(Kind), MassOrKappa),
            .. ParameterProblems.OfMu(Mu),
        ];
    }

    /// <param name="link">U_ν(x) and its inverse, for each direction.</param>
    internal void AddTo<T>(ActionTerms<T> action, Site<T> x, (FermionBlock<T> U, FermionBlock<T> Inverse)[] link)
        where T : unmanaged, IComplexNumber<T>
    {
        T fugacity = T.Exp(action.Parameter("mu", Mu));
        link[0] = (fugacity * link[0].U, 1 / fugacity * link[0].Inverse);
        if (Kind == QuarkKind.HeavyDense)
        {
            // Wilson's operator without its hops in space: two spins go forwards in time, and two backwards.
            DiracOperator<T> quark = action.Determinant("quark", 2 * Fields), antiquark = action.Determinant("antiquark", 2 * Fields);
            quark.OnSite(1);
            quark.Hop(0, -2 * MassOrKappa * link[0].U, 0);
            antiquark.OnSite(1);
            antiquark.Hop(0, 0, -2 * MassOrKappa * link[0].Inverse);
            return;
        }

        DiracOperator<T> d = action.Determinant("quark", Fields);
        d.OnSite(Kind == QuarkKind.Staggered ? action.Parameter("mass", MassOrKappa) : 1);
        foreach ((int nu, (FermionBlock<T> u, FermionBlock<T> inverse)) in link.Index())
        {
            if (Kind == QuarkKind.Staggered)
            {
                d.Hop(nu, x.StaggeredPhase(nu) / 2 * u, -x.StaggeredPhase(nu) / 2 * inverse);
            }
            else
            {
                d.Hop(nu, -MassOrKappa * (1 - x.Gamma(nu)) * u, -MassOrKappa * (1 + x.Gamma(nu)) * inverse);
            }
        }
    }

    /// <param name="plaquettes">Those of one site. One dimension has none.</param>
    internal void Observe<T>(Measurements<T> measure, T[] plaquettes)
        where T : unmanaged, IComplexNumber<T>
    {
        measure.Derivative("density", "mu");
        if (Kind == QuarkKind.Staggered)
        {
            measure.Derivative("condensate", "mass");
        }

        foreach (T plaquette in plaquettes)
        {
            measure.Mean("plaquette", plaquette / plaquettes.Length);
        }
    }
}
