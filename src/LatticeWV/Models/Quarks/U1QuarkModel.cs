using LatticeWV.Models.Gauge;

namespace LatticeWV.Models.Quarks;

/// <summary>Compact U(1) gauge theory with quarks, in the angles of its links: S = −β Σ_p cos φ_p − fields × ln det D.</summary>
/// <remarks>The observables are those of <see cref="QuarkModel"/>.</remarks>
public sealed class U1QuarkModel : LocalModel
{
    private readonly double _beta;
    private readonly QuarkFields _quarks;

    /// <summary>Creates the model.</summary>
    /// <param name="extents">One to four extents of at least 2, time first. Staggered quarks need even ones.</param>
    /// <param name="beta">The coupling β.</param>
    /// <param name="quarks">Their kind and parameters.</param>
    /// <exception cref="ArgumentException">A parameter is not allowed.</exception>
    public U1QuarkModel(IReadOnlyList<int> extents, double beta, QuarkFields quarks)
    {
        ParameterProblems.ThrowIfAny(quarks.Problems(extents, beta));
        (Extents, _beta, _quarks) = ([.. extents], beta, quarks);
    }

    /// <inheritdoc/>
    public override IReadOnlyList<int> Extents { get; }

    /// <summary>One link in each direction.</summary>
    public override int Components => Extents.Count;

    /// <inheritdoc/>
    public override bool IsReal => _quarks.IsPositive(colours: 1, Extents.Count);

    /// <inheritdoc/>
    public override bool IsAngle(int component) => true;

    /// <inheritdoc/>
    public override void Action<T>(Site<T> x, ActionTerms<T> action)
    {
        foreach (T plaquette in Plaquettes(x))
        {
            action.Add("plaquette", -_beta * plaquette);
        }

        T Link(int nu) => T.Exp(T.I * x[nu]);
        _quarks.AddTo(action, x, [.. Extents.Select((_, nu) => ((FermionBlock<T>)Link(nu), (FermionBlock<T>)(1 / Link(nu))))]);
    }

    /// <inheritdoc/>
    public override void Observe<T>(Site<T> x, Measurements<T> measure)
    {
        _quarks.Observe(measure, Plaquettes(x));
        measure.TimeProduct("polyakov_loop", T.Exp(T.I * x[0]));
        measure.TimeProduct("inverse_polyakov_loop", T.Exp(-T.I * x[0]));
    }

    private static T[] Plaquettes<T>(Site<T> x)
        where T : unmanaged, IComplexNumber<T> => [.. U1GaugeModel.PlaquetteAngles(x).Select(T.Cos)];
}
