namespace LatticeWV.Models.Spin;

/// <summary>
/// The SU(3) spin model on a periodic lattice. With t = tr U and t̄ = tr U⁻¹ for one matrix U at each site,
/// S = −β Σ_{x,ν} (t_x t̄_{x+ν} + t̄_x t_{x+ν}) − h Σ_x (e^μ t_x + e^−μ t̄_x).
/// </summary>
/// <remarks>The observables are trace = ⟨t⟩/3, inverse_trace = ⟨t̄⟩/3 and density = (1/V) ∂ln Z/∂μ.</remarks>
public sealed class SpinModel : LinkModel
{
    private readonly double _beta, _h, _mu;

    /// <summary>Creates the model.</summary>
    /// <param name="extents">One to four extents of at least 2.</param>
    /// <param name="beta">The coupling β of neighbours.</param>
    /// <param name="h">The field h.</param>
    /// <param name="mu">The chemical potential μ.</param>
    /// <exception cref="ArgumentException">The lattice is not allowed, a parameter is not finite, or β and h are both 0.</exception>
    public SpinModel(IReadOnlyList<int> extents, double beta, double h, double mu)
    {
        ParameterProblems.ThrowIfAny(Problems(extents, beta, h, mu));
        (Extents, _beta, _h, _mu) = ([.. extents], beta, h, mu);
    }

    /// <inheritdoc/>
    public override IReadOnlyList<int> Extents { get; }

    /// <inheritdoc/>
    public override int Colours => 3;

    /// <inheritdoc/>
    public override int Links => 1;

    /// <inheritdoc/>
    public override bool IsGaugeInvariant => false;

    /// <inheritdoc/>
    public override bool IsEntire => true;

    /// <inheritdoc/>
    public override bool IsReal => _mu == 0 || _h == 0;

    /// <inheritdoc/>
    public override void Action<T>(Site<T> x, ActionTerms<T> action)
    {
        (T t, T tBar) = Traces(x);
        for (int nu = 0; nu < Extents.Count; nu++)
        {
            (T next, T nextBar) = Traces(x.Forward(nu));
            action.Add("neighbours", -_beta * (t * nextBar + tBar * next));
        }

        T mu = action.Parameter("mu", _mu);
        action.Add("field", -_h * T.Cosh(mu) * (t + tBar));
        action.Add("charge", -_h * T.Sinh(mu) * (t - tBar));
    }

    /// <inheritdoc/>
    public override void Observe<T>(Site<T> x, Measurements<T> measure)
    {
        (T t, T tBar) = Traces(x);
        measure.Mean("trace", t / Colours);
        measure.Mean("inverse_trace", tBar / Colours);
        measure.Derivative("density", "mu");
    }

    /// <summary>Everything that is wrong with these parameters.</summary>
    internal static IEnumerable<(string Parameter, string Cause)> Problems(IReadOnlyList<int> extents, double beta, double h, double mu) =>
    [
        .. ParameterProblems.OfExtents(extents, fewest: 1, most: 4),
        .. beta == 0 && h != 0 ? [] : ParameterProblems.OfCoupling(nameof(beta), beta),
        .. h == 0 ? [] : ParameterProblems.OfCoupling(nameof(h), h),
        .. ParameterProblems.OfMu(mu),
    ];

    private static (T Trace, T OfInverse) Traces<T>(Site<T> x)
        where T : unmanaged, IComplexNumber<T> => (x.Link(0).Trace, x.Link(0).Inverse.Trace);
}
