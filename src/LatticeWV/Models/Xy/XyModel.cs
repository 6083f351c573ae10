namespace LatticeWV.Models.Xy;

/// <summary>The XY model at finite density on a periodic lattice: S = −β Σ_{x,ν} cos(φ_x − φ_{x+ν} − iμ δ_ν0).</summary>
/// <remarks>The observables are density = (1/V) ∂ln Z/∂μ, and action_density = S/V.</remarks>
public sealed class XyModel : LocalModel
{
    private readonly double _beta, _mu;

    /// <summary>Creates the model.</summary>
    /// <param name="extents">One to four extents of at least 2, time first.</param>
    /// <param name="beta">The coupling β.</param>
    /// <param name="mu">The chemical potential μ.</param>
    /// <exception cref="ArgumentException">The lattice is not allowed, or a parameter is not finite.</exception>
    public XyModel(IReadOnlyList<int> extents, double beta, double mu)
    {
        ParameterProblems.ThrowIfAny(Problems(extents, beta, mu));
        (Extents, _beta, _mu) = ([.. extents], beta, mu);
    }

    /// <inheritdoc/>
    public override IReadOnlyList<int> Extents { get; }

    /// <inheritdoc/>
    public override bool IsEntire => true;

    /// <inheritdoc/>
    public override bool IsReal => _mu == 0 || Extents[0] == 2; // On two slices the forward and backward links cancel in Im S.

    /// <inheritdoc/>
    public override bool IsAngle(int component) => true;

    /// <inheritdoc/>
    public override void Action<T>(Site<T> x, ActionTerms<T> action)
    {
        for (int nu = 0; nu < Extents.Count; nu++)
        {
            action.Add(nu == 0 ? "time" : "space", -_beta * T.Cos(Twist(x, nu)));
        }
    }

    /// <inheritdoc/>
    public override void Observe<T>(Site<T> x, Measurements<T> measure)
    {
        measure.Mean("density", T.I * _beta * T.Sin(Twist(x, 0)));
        for (int nu = 0; nu < Extents.Count; nu++)
        {
            measure.Mean("action_density", -_beta * T.Cos(Twist(x, nu)));
        }
    }

    /// <summary>Everything that is wrong with these parameters.</summary>
    internal static IEnumerable<(string Parameter, string Cause)> Problems(IReadOnlyList<int> extents, double beta, double mu) =>
    [
        .. ParameterProblems.OfExtents(extents, fewest: 1, most: 4),
        .. ParameterProblems.OfCoupling(nameof(beta), beta),
        .. ParameterProblems.OfMu(mu),
    ];

    private T Twist<T>(Site<T> x, int nu)
        where T : unmanaged, IComplexNumber<T> => x[0] - x.Forward(nu)[0] - T.I * (nu == 0 ? _mu : 0);
}
