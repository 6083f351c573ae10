namespace LatticeWV.Models.Gauge;

/// <summary>
/// SU(2) or SU(3) gauge theory on a periodic lattice, with Wilson's action S = −β Σ_p P_p and P_p = tr(U_p + U_p⁻¹)/2N.
/// </summary>
/// <remarks>The observables are plaquette, the mean of P_p, and polyakov_loop, the mean of tr Π_t U_0/N.</remarks>
public sealed class WilsonGaugeModel : LinkModel
{
    private readonly Complex _beta;

    /// <summary>Creates the model.</summary>
    /// <param name="colours">The N of SU(N): 2 or 3.</param>
    /// <param name="extents">Two to four extents of at least 2, time first.</param>
    /// <param name="beta">The coupling β.</param>
    /// <exception cref="ArgumentException">The group or the lattice is not allowed, or β is 0 or not finite.</exception>
    public WilsonGaugeModel(int colours, IReadOnlyList<int> extents, Complex beta)
    {
        ParameterProblems.ThrowIfAny([.. ParameterProblems.OfColours(colours), .. Problems(extents, beta)]);
        (Colours, Extents, _beta) = (colours, [.. extents], beta);
    }

    /// <inheritdoc/>
    public override IReadOnlyList<int> Extents { get; }

    /// <inheritdoc/>
    public override int Colours { get; }

    /// <inheritdoc/>
    public override bool IsEntire => true;

    /// <inheritdoc/>
    public override bool IsReal => _beta.Imaginary == 0;

    /// <inheritdoc/>
    public override void Action<T>(Site<T> x, ActionTerms<T> action)
    {
        foreach (T plaquette in Plaquettes(x))
        {
            action.Add("plaquette", -_beta * plaquette);
        }
    }

    /// <inheritdoc/>
    public override void Observe<T>(Site<T> x, Measurements<T> measure)
    {
        T[] plaquettes = Plaquettes(x);
        foreach (T plaquette in plaquettes)
        {
            measure.Mean("plaquette", plaquette / plaquettes.Length, IsReal);
        }

        measure.PolyakovLoop("polyakov_loop", x.Link(0), isReal: false);
    }

    /// <summary>Everything that is wrong with these parameters.</summary>
    internal static IEnumerable<(string Parameter, string Cause)> Problems(IReadOnlyList<int> extents, Complex beta) =>
        [.. ParameterProblems.OfExtents(extents, fewest: 2, most: 4), .. ParameterProblems.OfCoupling(nameof(beta), beta)];

    // From the two ways to the opposite corner.
    internal static T[] Plaquettes<T>(Site<T> x)
        where T : unmanaged, IComplexNumber<T> =>
    [
        .. from nu in Enumerable.Range(0, x.Model.Extents.Count)
           from mu in Enumerable.Range(0, nu)
           let one = x.Link(mu) * x.Forward(mu).Link(nu)
           let other = x.Link(nu) * x.Forward(nu).Link(mu)
           select ((one * other.Inverse).Trace + (other * one.Inverse).Trace) / (2 * one.Order),
    ];
}
