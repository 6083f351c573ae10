namespace LatticeWV.Models.Gauge;

/// <summary>
/// Compact U(1) gauge theory on a periodic lattice, in the angles of its links: S = −β Σ_p cos φ_p − iθQ.
/// The charge Q = Σ_p sin φ_p/2π exists in two dimensions only. It is no whole number, so θ is not periodic.
/// </summary>
/// <remarks>The observables are plaquette, the mean of cos φ_p, and in two dimensions charge_density = Q/V.</remarks>
public sealed class U1GaugeModel : LocalModel
{
    private readonly Complex _beta;
    private readonly double _theta;

    /// <summary>Creates the model.</summary>
    /// <param name="extents">Two to four extents of at least 2, time first.</param>
    /// <param name="beta">The coupling β.</param>
    /// <param name="theta">θ, which must be 0 in more than two dimensions.</param>
    /// <exception cref="ArgumentException">The lattice is not allowed, or does not allow θ, or a parameter is not finite.</exception>
    public U1GaugeModel(IReadOnlyList<int> extents, Complex beta, double theta = 0)
    {
        ParameterProblems.ThrowIfAny(Problems(extents, beta, theta));
        (Extents, _beta, _theta) = ([.. extents], beta, theta);
    }

    /// <inheritdoc/>
    public override IReadOnlyList<int> Extents { get; }

    /// <summary>One link in each direction.</summary>
    public override int Components => Extents.Count;

    /// <inheritdoc/>
    public override bool IsEntire => true;

    /// <inheritdoc/>
    public override bool IsReal => _beta.Imaginary == 0 && _theta == 0;

    /// <inheritdoc/>
    public override bool IsAngle(int component) => true;

    /// <inheritdoc/>
    public override void Action<T>(Site<T> x, ActionTerms<T> action)
    {
        foreach (T angle in PlaquetteAngles(x))
        {
            action.Add("plaquette", -_beta * T.Cos(angle));
        }

        if (_theta != 0)
        {
            action.Add("theta", -T.I * _theta * ChargeDensity(x));
        }
    }

    /// <inheritdoc/>
    public override void Observe<T>(Site<T> x, Measurements<T> measure)
    {
        T[] angles = PlaquetteAngles(x);
        foreach (T angle in angles)
        {
            measure.Mean("plaquette", T.Cos(angle) / angles.Length, isReal: _beta.Imaginary == 0);
        }

        if (Extents.Count == 2)
        {
            measure.Mean("charge_density", ChargeDensity(x), isReal: _theta == 0);
        }
    }

    /// <summary>Everything that is wrong with these parameters.</summary>
    internal static IEnumerable<(string Parameter, string Cause)> Problems(IReadOnlyList<int> extents, Complex beta, double theta)
    {
        List<(string, string)> problems =
        [
            .. ParameterProblems.OfExtents(extents, fewest: 2, most: 4),
            .. ParameterProblems.OfCoupling(nameof(beta), beta),
        ];
        if (!double.IsFinite(theta))
        {
            problems.Add((nameof(theta), "must be a finite number"));
        }
        else if (theta != 0 && extents.Count > 2)
        {
            problems.Add((nameof(theta), "must be 0 in more than two dimensions, where this model has no topological charge"));
        }

        return problems;
    }

    private static T ChargeDensity<T>(Site<T> x)
        where T : unmanaged, IComplexNumber<T> => T.Sin(PlaquetteAngles(x)[0]) / Math.Tau;

    internal static T[] PlaquetteAngles<T>(Site<T> x)
        where T : unmanaged, IComplexNumber<T> =>
    [
        .. from nu in Enumerable.Range(0, x.Model.Extents.Count)
           from mu in Enumerable.Range(0, nu)
           select x[mu] + x.Forward(mu)[nu] - x.Forward(nu)[mu] - x[nu],
    ];
}
