namespace LatticeWV.Models.RealTime;

/// <summary>
/// The anharmonic oscillator, or φ⁴ theory, on a Schwinger-Keldysh contour with no tilt (compare arXiv:1605.08040):
/// S = −i Σ_j [(x_{j+1} − x_j)²/2Δ_j − Δ_j (v(x_j) + v(x_{j+1}))/2], with v = m²x²/2 + λx⁴/24.
/// For a field, v is summed over the sites n of space and gains Σ_i (x_{n+i} − x_n)²/2.
/// </summary>
/// <remarks>The observables are correlator_k = ⟨x_k x_0⟩ along the forward branch, averaged over n.</remarks>
public sealed class RealTimeModel : LocalModel
{
    private const int MostSteps = 1 << 16;

    private readonly double _mass, _lambda;
    private readonly int _steps;
    private readonly Complex[] _delta;

    /// <summary>Creates the model.</summary>
    /// <param name="mass">m.</param>
    /// <param name="lambda">λ, not negative.</param>
    /// <param name="a">The step in real time.</param>
    /// <param name="beta">The inverse temperature.</param>
    /// <param name="steps">The steps in real time, each way.</param>
    /// <param name="thermalSteps">The steps in imaginary time, of which half follow each branch.</param>
    /// <param name="extents">Up to three extents of space. None make it quantum mechanics.</param>
    /// <exception cref="ArgumentException">The contour or the lattice is not allowed, or the path integral diverges.</exception>
    public RealTimeModel(double mass, double lambda, double a, double beta, int steps, int thermalSteps, IReadOnlyList<int>? extents = null)
    {
        ParameterProblems.ThrowIfAny(Problems(mass, lambda, a, beta, steps, thermalSteps, extents ?? []));
        IEnumerable<Complex> Branch(double step) =>
            [.. Enumerable.Repeat<Complex>(step, steps), .. Enumerable.Repeat(new Complex(0, -beta / thermalSteps), thermalSteps / 2)];
        (_mass, _lambda, _steps) = (mass, lambda, steps);
        _delta = [.. Branch(a), .. Branch(-a)];
        Extents = [_delta.Length, .. extents ?? []];
    }

    /// <summary>Whether it also measures mean_correlator_k = ⟨x̄_k x̄_0⟩, where x̄ is the mean of x over space.</summary>
    public bool MeasuresSpatialMean { get; init; }

    /// <summary>The sites of the contour, then the extents of space.</summary>
    public override IReadOnlyList<int> Extents { get; }

    /// <inheritdoc/>
    public override bool IsEntire => true;

    /// <summary>For real x, Re S does not depend on the sites inside the branches.</summary>
    public override bool NeedsFlow => true;

    /// <inheritdoc/>
    public override void Action<T>(Site<T> x, ActionTerms<T> action)
    {
        Complex i = Complex.ImaginaryOne;
        action.Add("kinetic", x.Coupling(n => -i / (2 * Delta(n[0]))) * T.Pow(x.Forward(0)[0] - x[0], 2));

        // The potential at a site has half of each link that meets there.
        T weight = x.Coupling(n => i * (Delta(n[0] - 1) + Delta(n[0])) / 2);
        action.Add("mass", weight * _mass * _mass / 2 * T.Pow(x[0], 2));
        action.Add("quartic", weight * _lambda / 24 * T.Pow(x[0], 4));
        for (int nu = 1; nu < Extents.Count; nu++)
        {
            action.Add("gradient", weight / 2 * T.Pow(x.Forward(nu)[0] - x[0], 2));
        }
    }

    /// <inheritdoc/>
    public override void Observe<T>(Site<T> x, Measurements<T> measure)
    {
        measure.PointCorrelator("correlator", x[0], x[0], lastTime: _steps, isReal: false);
        if (MeasuresSpatialMean)
        {
            measure.MeanCorrelator("mean_correlator", x[0], x[0], lastTime: _steps, isReal: false);
        }
    }

    /// <summary>Everything that is wrong with these parameters, by the keys of an input.</summary>
    internal static IEnumerable<(string Parameter, string Cause)> Problems(
        double mass, double lambda, double a, double beta, int steps, int thermalSteps, IReadOnlyList<int> extents)
    {
        static bool IsStep(double step) => step > 0 && double.IsFinite(step + 1 / step);
        (bool Holds, string Parameter, string Cause)[] rules =
        [
            (double.IsFinite(lambda) && lambda >= 0, nameof(lambda), "must be finite and not negative, or the path integral diverges"),
            (mass != 0 || lambda != 0, nameof(mass), "must not be 0 with lambda = 0, or the path integral diverges"),
            (IsStep(a), nameof(a), "must be greater than 0, with a and 1/a finite"),
            (IsStep(beta), nameof(beta), "must be greater than 0, with beta and 1/beta finite"),
            (steps is >= 1 and <= MostSteps, nameof(steps), $"must be from 1 to {MostSteps}"),
            (thermalSteps is >= 2 and <= MostSteps && thermalSteps % 2 == 0, "thermal_steps", $"must be even, from 2 to {MostSteps}"),
        ];
        return
        [
            .. ParameterProblems.OfMass(mass),
            .. from rule in rules where !rule.Holds select (rule.Parameter, rule.Cause),
            .. extents.Count > 0 ? ParameterProblems.OfExtents(extents, fewest: 1, most: 3) : [],
        ];
    }

    // The link from site j of the contour to the next.
    private Complex Delta(int j) => _delta[(j + _delta.Length) % _delta.Length];
}
