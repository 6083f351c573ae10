using LatticeWV.Models.Gauge;

namespace LatticeWV.Models.Quarks;

/// <summary>SU(2) or SU(3) gauge theory with quarks: S = −β Σ_p P_p − fields × ln det D, with P_p = tr(U_p + U_p⁻¹)/2N.</summary>
/// <remarks>
/// The observables are density = (1/V) ∂ln Z/∂μ, for staggered quarks condensate = (1/V) ∂ln Z/∂m, beyond one dimension plaquette,
/// and polyakov_loop and inverse_polyakov_loop, the means of tr P/N and tr P⁻¹/N.
/// </remarks>
public sealed class QuarkModel : LinkModel
{
    private readonly double _beta;
    private readonly QuarkFields _quarks;

    /// <summary>Creates the model.</summary>
    /// <param name="colours">The N of SU(N): 2 or 3.</param>
    /// <param name="extents">One to four extents of at least 2, time first. Staggered quarks need even ones.</param>
    /// <param name="beta">The coupling β.</param>
    /// <param name="quarks">Their kind and parameters.</param>
    /// <exception cref="ArgumentException">A parameter is not allowed.</exception>
    public QuarkModel(int colours, IReadOnlyList<int> extents, double beta, QuarkFields quarks)
    {
        ParameterProblems.ThrowIfAny([.. ParameterProblems.OfColours(colours), .. quarks.Problems(extents, beta)]);
        (Colours, Extents, _beta, _quarks) = (colours, [.. extents], beta, quarks);
    }

    /// <inheritdoc/>
    public override IReadOnlyList<int> Extents { get; }

    /// <inheritdoc/>
    public override int Colours { get; }

    /// <inheritdoc/>
    public override bool IsReal => _quarks.IsPositive(Colours, Extents.Count);

    /// <inheritdoc/>
    public override void Action<T>(Site<T> x, ActionTerms<T> action)
    {
        foreach (T plaquette in WilsonGaugeModel.Plaquettes(x))
        {
            action.Add("plaquette", -_beta * plaquette);
        }

        _quarks.AddTo(action, x, [.. Extents.Select((_, nu) => ((FermionBlock<T>)x.Link(nu), (FermionBlock<T>)x.Link(nu).Inverse))]);
    }

    /// <inheritdoc/>
    public override void Observe<T>(Site<T> x, Measurements<T> measure)
    {
        _quarks.Observe(measure, WilsonGaugeModel.Plaquettes(x));
        measure.PolyakovLoop("polyakov_loop", x.Link(0));

        // tr P⁻¹ = tr (P⁻¹)ᵀ, whose factors are in the order of P's.
        measure.PolyakovLoop("inverse_polyakov_loop", x.Link(0).Inverse.Transpose);
    }
}
