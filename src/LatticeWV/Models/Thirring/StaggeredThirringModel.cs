namespace LatticeWV.Models.Thirring;

/// <summary>
/// The Thirring model with one staggered field: S = Σ_links (1 − cos A)/2g² − ln det D, where
/// D = m + ½ Σ_ν η_ν(x) [e^{μδ_ν0 + iA_ν(x)} δ_{x+ν,y} − e^{−μδ_ν0 − iA_ν(y)} δ_{x,y+ν}] is antiperiodic in time.
/// </summary>
/// <remarks>
/// The observables are density = (1/V) ∂ln Z/∂μ and condensate = (1/V) ∂ln Z/∂m. In one dimension <see cref="ThirringModel"/> is quicker.
/// </remarks>
public sealed class StaggeredThirringModel : LocalModel
{
    private readonly double _mass, _g2, _mu;

    /// <summary>Creates the model.</summary>
    /// <param name="extents">One to three even extents, time first.</param>
    /// <param name="mass">m.</param>
    /// <param name="g2">The coupling g², above zero.</param>
    /// <param name="mu">The chemical potential μ.</param>
    /// <exception cref="ArgumentException">A parameter is not allowed.</exception>
    public StaggeredThirringModel(IReadOnlyList<int> extents, double mass, double g2, double mu)
    {
        ParameterProblems.ThrowIfAny(ThirringModel.Problems(extents, mass, g2, mu));
        (Extents, _mass, _g2, _mu) = ([.. extents], mass, g2, mu);
    }

    /// <inheritdoc/>
    public override IReadOnlyList<int> Extents { get; }

    /// <summary>One link in each direction.</summary>
    public override int Components => Extents.Count;

    /// <inheritdoc/>
    public override bool IsReal => _mu == 0;

    /// <inheritdoc/>
    public override bool IsAngle(int component) => true;

    /// <inheritdoc/>
    public override void Action<T>(Site<T> x, ActionTerms<T> action)
    {
        DiracOperator<T> d = action.Determinant("fermion");
        d.OnSite(action.Parameter("mass", _mass));
        for (int nu = 0; nu < Extents.Count; nu++)
        {
            T hop = T.Exp(T.I * x[nu]), fugacity = nu == 0 ? T.Exp(action.Parameter("mu", _mu)) : 1, half = x.StaggeredPhase(nu) / 2;
            d.Hop(nu, half * fugacity * hop, -half / fugacity / hop);
            action.Add("links", (1 - (hop + 1 / hop) / 2) / (2 * _g2));
        }
    }

    /// <inheritdoc/>
    public override void Observe<T>(Site<T> x, Measurements<T> measure)
    {
        measure.Derivative("density", "mu");
        measure.Derivative("condensate", "mass");
    }
}
