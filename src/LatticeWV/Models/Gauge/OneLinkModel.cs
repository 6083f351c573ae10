namespace LatticeWV.Models.Gauge;

/// <summary>One SU(2) or SU(3) matrix with a chemical potential: S = −(β/2N)(e^μ tr U + e^−μ tr U⁻¹).</summary>
/// <remarks>The observables are trace = tr U/N and inverse_trace = tr U⁻¹/N.</remarks>
public sealed class OneLinkModel : LinkModel
{
    private readonly Complex _beta;
    private readonly double _mu;

    /// <summary>Creates the model.</summary>
    /// <param name="colours">The N of SU(N): 2 or 3.</param>
    /// <param name="beta">The coupling β.</param>
    /// <param name="mu">The chemical potential.</param>
    /// <exception cref="ArgumentException">The group is not allowed, β is 0, or a parameter is not finite.</exception>
    public OneLinkModel(int colours, Complex beta, double mu)
    {
        ParameterProblems.ThrowIfAny([.. ParameterProblems.OfColours(colours), .. Problems(beta, mu)]);
        (Colours, _beta, _mu) = (colours, beta, mu);
    }

    /// <inheritdoc/>
    public override IReadOnlyList<int> Extents { get; } = [1];

    /// <inheritdoc/>
    public override int Colours { get; }

    /// <inheritdoc/>
    public override bool IsEntire => true;

    /// <summary>In SU(2) the two traces are equal, so μ only rescales β.</summary>
    public override bool IsReal => _beta.Imaginary == 0 && (Colours == 2 || _mu == 0);

    /// <inheritdoc/>
    public override void Action<T>(Site<T> x, ActionTerms<T> action)
    {
        action.Add("forward", -_beta * Math.Exp(_mu) / (2 * Colours) * x.Link(0).Trace);
        action.Add("backward", -_beta * Math.Exp(-_mu) / (2 * Colours) * x.Link(0).Inverse.Trace);
    }

    /// <inheritdoc/>
    public override void Observe<T>(Site<T> x, Measurements<T> measure)
    {
        measure.Mean("trace", x.Link(0).Trace / Colours, isReal: _beta.Imaginary == 0);
        measure.Mean("inverse_trace", x.Link(0).Inverse.Trace / Colours, isReal: _beta.Imaginary == 0);
    }

    /// <summary>Everything that is wrong with these parameters.</summary>
    internal static IEnumerable<(string Parameter, string Cause)> Problems(Complex beta, double mu) =>
        [.. ParameterProblems.OfCoupling(nameof(beta), beta), .. ParameterProblems.OfMu(mu)];
}
