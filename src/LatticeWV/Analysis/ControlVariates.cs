using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Sampling.Monitoring;
using MathNet.Numerics.LinearAlgebra;

namespace LatticeWV.Analysis;

/// <summary>
/// Adds to each O its pole term, which leaves it bounded at zeros of exp(−S), and subtracts Σ c_j G_j. The G_j are Schwinger-Dyson
/// quantities, of mean zero and free of poles in the same way, and the c_j make the variance of F(O − R) least.
/// </summary>
internal sealed class ControlVariates
{
    // Fitting p coefficients to n rows makes the error too small by about p/n.
    private const int RowsPerCoefficient = 30;

    // If less of the variance is left, the observable is itself an identity, and has neither a pole nor then an error to judge by.
    private const double LeastShareLeft = 1e-8;

    // Where there is no pole, a fit may remove the bulk and leave the tails. Below this index that would spoil the error bar.
    private const double SafeTailIndex = 3;

    // Keeps the normal equations solvable when two variates are the same.
    private const double Ridge = 1e-10;

    private readonly Dictionary<int, (ComplexColumn Column, Complex Coefficient)[]> _terms = [];

    private ControlVariates()
    {
    }

    public static ControlVariates None { get; } = new();

    /// <summary>Uses those variates that all the measurements have.</summary>
    public static ControlVariates Fit(Ensemble plain, IReadOnlyList<Observable> observables)
    {
        Measurement[] rows = [.. plain.Measurements];
        ComplexColumn[] shared =
        [
            MonitorColumns.Identity, MonitorColumns.UnitPole,
            .. Enumerable.Range(0, MonitorColumns.MostForces).Select(MonitorColumns.Force),
        ];
        Variate[] variates = [.. shared.Select(column => Variate.Of(column, rows)).OfType<Variate>()];
        var fitted = new ControlVariates();
        foreach (int index in MonitorColumns.WithPoleTerms(observables))
        {
            ComplexColumn pole = MonitorColumns.PoleOf(observables[index]);
            Complex Smooth(Measurement row) => row.Observables[index] + pole.In(row);
            Complex mean = plain.Expectation(Smooth).Value;
            Complex[] deviations = Array.ConvertAll(rows, row => row.Weight * (Smooth(row) - mean));
            if (Complex.IsFinite(mean) && Regress(deviations, variates) is { } coefficients && IsGain(deviations, plain.Expectation(index)))
            {
                fitted._terms[index] = [(pole, -1), .. variates.Select((variate, j) => (variate.Column, coefficients[j] / variate.Norm))];
            }
        }

        return fitted;
    }

    public bool Changes(int observable) => _terms.ContainsKey(observable);

    public Complex Improved(Measurement measured, int observable)
    {
        Complex value = measured.Observables[observable];
        foreach ((ComplexColumn column, Complex coefficient) in _terms.GetValueOrDefault(observable, []))
        {
            value -= coefficient * column.In(measured);
        }

        return value;
    }

    // Least squares for variates of unit norm, which leaves the residuals in the deviations. Null if the fit should not be used.
    private static Complex[]? Regress(Complex[] deviations, Variate[] variates)
    {
        if (variates.Length == 0 || deviations.Length < RowsPerCoefficient * variates.Length)
        {
            return null;
        }

        Matrix<Complex> overlaps = Matrix<Complex>.Build.Dense(
            variates.Length, variates.Length, (j, k) => variates[j].Dot(variates[k].Values) / variates[k].Norm + (j == k ? Ridge : 0));
        Complex[] coefficients = [.. overlaps.Solve(CreateVector.DenseOfEnumerable(variates.Select(variate => variate.Dot(deviations))))];
        double before = Dot(deviations, deviations).Real;
        foreach ((Variate variate, Complex coefficient) in variates.Zip(coefficients))
        {
            variate.SubtractFrom(deviations, coefficient);
        }

        return Dot(deviations, deviations).Real > LeastShareLeft * before ? coefficients : null;
    }

    private static bool IsGain(Complex[] residuals, Ratio plain) =>
        Tail.OfModuli([residuals]).Index.Value is var index && !(index < SafeTailIndex && index < plain.Tail().Index.Value);

    private static Complex Dot(Complex[] a, Complex[] b)
    {
        Complex sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += Complex.Conjugate(a[i]) * b[i];
        }

        return sum;
    }

    /// <param name="Values">F G on each row.</param>
    private sealed record Variate(ComplexColumn Column, Complex[] Values, double Norm)
    {
        public static Variate? Of(ComplexColumn column, Measurement[] rows)
        {
            if (rows is not [var first, ..] || !Complex.IsFinite(column.In(first)))
            {
                return null;
            }

            Complex[] values = Array.ConvertAll(rows, row => row.Weight * column.In(row));
            double norm = Math.Sqrt(ControlVariates.Dot(values, values).Real);
            return double.IsFinite(norm) && norm > 0 ? new Variate(column, values, norm) : null;
        }

        public Complex Dot(Complex[] other) => ControlVariates.Dot(Values, other) / Norm;

        public void SubtractFrom(Complex[] other, Complex coefficient)
        {
            for (int i = 0; i < other.Length; i++)
            {
                other[i] -= coefficient / Norm * Values[i];
            }
        }
    }
}
