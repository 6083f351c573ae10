using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Sampling.Monitoring;

namespace LatticeWV.Analysis;

/// <summary>
/// Subtracts Σ c_j G_j from each O. The G_j are Schwinger-Dyson quantities, of mean zero, and the c_j make the variance of F(O − R)
/// least. Where exp(−S) has zeros, O first gains its pole term, which leaves it bounded there, as the G_j then are.
/// </summary>
internal sealed class ControlVariates
{
    // Fewer rows leave the fit too noisy to gain anything.
    private const int RowsPerCoefficient = 10;

    // If less of the variance is left, the observable is itself an identity, and has neither a pole nor then an error to judge by.
    private const double LeastShareLeft = 1e-8;

    // A pole term may raise the variance that the rows show, since they miss the far tail. An observable that
    // varies this much less without it is all but constant, as in a free theory, and has no pole to remove.
    private const double LargestPriceOfPoleTerm = 1e6;

    // A fit may remove the bulk and leave the tails. Below this index that would spoil the error bar.
    private const double SafeTailIndex = 3;

    // Without poles the tail is that of F, before and after, so that its index changes mostly by chance. A fit is then given up only
    // if the index falls by so many errors, and the largest rows' share of the variance grows by the second factor.
    private const double ErrorsOfDoubt = 1.5, HarmfulGrowth = 1.5;

    private readonly Ensemble _plain;
    private readonly bool _hasPoles;
    private readonly Measurement[] _rows;
    private readonly Complex[] _weights;
    private readonly Complex[][] _variates;
    private readonly CrossFit? _fit;

    private ControlVariates(Ensemble plain, bool hasPoles)
    {
        (_plain, _hasPoles, _rows, _weights) = (plain, hasPoles, plain.AllMeasurements, plain.AllWeights);
        _variates = [.. Columns().Select(column => Array.ConvertAll(_rows, column.In)).Where(IsUseful)];
        bool canFit = _variates.Length > 0 && plain.Count >= RowsPerCoefficient * _variates.Length;
        _fit = canFit ? new CrossFit(Array.ConvertAll(_variates, values => Weighted(values, mean: 0))) : null;
    }

    /// <summary>
    /// By observable, its values on <see cref="Ensemble.AllMeasurements"/>, if the variates that all of those have improve it.
    /// </summary>
    public static Dictionary<int, Complex[]> Improve(Ensemble plain, IReadOnlyList<Observable> observables, bool hasPoles)
    {
        var controls = new ControlVariates(plain, hasPoles);
        int[] indices = MonitorColumns.WithPoleTerms(observables);
        Complex[]?[] improved = plain.Map(indices, index => controls.Improved(index, observables[index]));
        return indices.Zip(improved).Where(one => one.Second is not null).ToDictionary(one => one.First, one => one.Second!);
    }

    private IEnumerable<ComplexColumn> Columns()
    {
        bool IsMeasured(ComplexColumn column) => _rows is [var first, ..] && Complex.IsFinite(column.In(first));
        IEnumerable<ComplexColumn> forces = Enumerable.Range(0, MonitorColumns.MostForces).Select(MonitorColumns.Force);
        return _hasPoles
            ? forces.Prepend(MonitorColumns.UnitPole).Prepend(MonitorColumns.Identity).Where(IsMeasured)
            : Enumerable.InfiniteSequence(0, 1).Select(MonitorColumns.Variate).TakeWhile(IsMeasured);
    }

    private bool IsUseful(Complex[] variate) => Square(Weighted(variate, mean: 0)) is > 0 and < double.PositiveInfinity;

    private Complex[]? Improved(int index, Observable observable)
    {
        ComplexColumn pole = MonitorColumns.PoleOf(observable);
        Complex[] plain = Array.ConvertAll(_rows, row => row.Observables[index]);
        Complex[] values = [.. plain.Zip(_rows, (value, row) => value + (_hasPoles ? pole.In(row) : 0))];
        Complex[] before = Deviations(values);
        if (_fit is null || !double.IsFinite(Square(before)))
        {
            return null;
        }

        foreach ((Range stretch, Complex[] coefficients) in _fit.Of(before))
        {
            foreach ((Complex[] variate, Complex coefficient) in _variates.Zip(coefficients))
            {
                Subtract(values.AsSpan(stretch), coefficient, variate.AsSpan(stretch));
            }
        }

        Complex[] after = Deviations(values);
        double shareLeft = Square(after) / Square(before);
        bool gains = _hasPoles ? Square(after) < LargestPriceOfPoleTerm * Square(Deviations(plain)) : shareLeft < 1;
        return shareLeft > LeastShareLeft && gains && IsTailSafe(after, index) ? values : null;
    }

    private bool IsTailSafe(Complex[] deviations, int observable)
    {
        (Tail after, Tail before) = (Tail.OfModuli([deviations]), _plain.Expectation(observable).Tail());
        bool isHeavier = _hasPoles
            ? after.Index.Value < before.Index.Value
            : after.Index.Value + ErrorsOfDoubt * after.Index.Error < before.Index.Value
                && after.LeadingShare > HarmfulGrowth * before.LeadingShare;
        return !(after.Index.Value < SafeTailIndex && isHeavier);
    }

    // F (O − R).
    private Complex[] Deviations(Complex[] values)
    {
        var sums = default(RatioSums);
        for (int i = 0; i < values.Length; i++)
        {
            sums += _weights[i] == 0 ? default : new RatioSums(_weights[i] * values[i], _weights[i]);
        }

        return Weighted(values, sums.Numerator / sums.Denominator);
    }

    private Complex[] Weighted(Complex[] values, Complex mean)
    {
        var weighted = new Complex[values.Length];
        for (int i = 0; i < values.Length; i++)
        {
            weighted[i] = _weights[i] == 0 ? 0 : _weights[i] * (values[i] - mean);
        }

        return weighted;
    }

    private static double Square(Complex[] values) => CrossFit.Dot(values, values).Real;

    private static void Subtract(Span<Complex> values, Complex coefficient, ReadOnlySpan<Complex> variate)
    {
        for (int i = 0; i < values.Length; i++)
        {
            values[i] -= coefficient * variate[i];
        }
    }
}
