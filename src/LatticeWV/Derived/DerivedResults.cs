using LatticeWV.Analysis;
using LatticeWV.Analysis.Diagnostics;
using LatticeWV.Models;

namespace LatticeWV.Derived;

/// <summary>What follows from a run's means: its derived quantities with their diagnostics, and its effective masses.</summary>
internal sealed class DerivedResults
{
    // As for an observable, in units of τ_int.
    private const int ShortestRun = 50;

    private readonly Summary _summary;
    private readonly Formulas _formulas;

    public DerivedResults(Summary summary, Formulas formulas)
    {
        (_summary, _formulas) = (summary, formulas);
        Func<string, MeanValue> means = Means(summary.History.Ensemble, Ratio.JackknifeBins);
        List<ObservableEstimate> quantities = [];
        Quantities = quantities;
        foreach (DerivedFormula formula in formulas.All)
        {
            Complex ValueIn(Ensemble rows) => Means(rows, Ratio.JackknifeBins, keepsRows: false)(formula.Name).Value;
            Complex systematic = summary.Review.SystematicError(ValueIn);
            quantities.Add(means(formula.Name).Estimate(new Observable(formula.Name, IsReal(formula))).WidenedBy(systematic));
        }

        // Without a phase to divide by, every quantity would repeat the run's own warning.
        Warnings = summary.Verdict is Verdict.NoEstimates or Verdict.Meaningless
            ? []
            : [.. quantities.Select(one => Check(one, means(one.Name).IsNonlinear)).OfType<Warning>().OrderBy(warning => warning.Problem)];
    }

    public IReadOnlyList<ObservableEstimate> Quantities { get; }

    /// <summary>At most one for each quantity.</summary>
    public IReadOnlyList<Warning> Warnings { get; }

    /// <summary>The observables, and then the quantities.</summary>
    public IEnumerable<ObservableEstimate> All => _summary.Observables.Concat(Quantities);

    public IReadOnlyList<EffectiveMasses> Masses => field ??= EffectiveMasses.Of(_summary);

    public ObservableEstimate this[string name] => All.First(one => one.Name == name);

    /// <param name="bins">Left out, as many as the autocorrelation allows.</param>
    public JackknifeTable Jackknife(int? bins = null)
    {
        Func<string, MeanValue> means = Means(_summary.History.Ensemble, bins ?? JackknifeTable.BinsFor(_summary, All), keepsRows: false);
        return new JackknifeTable([.. All], [.. All.Select(one => means(one.Name).Samples)]);
    }

    // Each is worked out once, when it is first wanted.
    private Func<string, MeanValue> Means(Ensemble ensemble, int bins, bool keepsRows = true)
    {
        Dictionary<string, int> indices = _summary.Observables.Index().ToDictionary(one => one.Item.Name, one => one.Index);
        Dictionary<string, MeanValue> known = [];
        return Find;

        MeanValue Find(string name) => known.GetValueOrDefault(name) ?? (known[name] = Make(name));

        MeanValue Make(string name)
        {
            if (indices.TryGetValue(name, out int index))
            {
                Ratio ratio = ensemble.Expectation(index);
                return keepsRows ? MeanValue.Of(ratio, bins) : new MeanValue(ratio.Value, new([]), new([]), ratio.JackknifeSamples(bins));
            }

            // A constant takes the shape of its deviations from any observable.
            DerivedFormula formula = _formulas.All.First(one => one.Name == name);
            return MeanValue.Of(formula.Function, [.. formula.Arguments.DefaultIfEmpty(_summary.Observables[0].Name).Select(Find)]);
        }
    }

    private bool IsReal(DerivedFormula formula)
    {
        ObservableEstimate[] arguments = [.. formula.Arguments.Select(name => this[name])];
        Complex value = formula.Function([.. arguments.Select(one => new Complex(one.Re.Value, one.Observable.IsReal ? 0 : one.Im.Value))]);
        return Math.Abs(value.Imaginary) <= Ratio.Rounding * Math.Abs(value.Real);
    }

    private Warning? Check(ObservableEstimate one, bool isNonlinear) => one switch
    {
        _ when !double.IsFinite(one.Re.Value + one.Im.Value) => new Warning(
            Problem.NotFinite,
            $"The derived quantity {one.Name} is infinite or not a number.",
            "Its estimate is missing.",
            "Look for a division by zero or an overflow in its formula."),
        _ when isNonlinear => new Warning(
            Problem.Nonlinear,
            $"The formula of {one.Name} is far from linear within the errors of its means.",
            "Its estimate is biased and its error bar misleads, as when a denominator is compatible with zero.",
            "Run longer, or derive a quantity that is smooth there."),
        { Tail.IsHeavy: true } => new Warning(
            Problem.HeavyTail,
            $"The variance of the derived quantity {one.Name} does not exist: its tail index is {one.Tail.Index}, below 2.",
            "Its error bar means little.",
            "Derive it from observables that have no poles."),
        _ when _summary.Trajectories < ShortestRun * one.Re.TauInt && _summary.Warnings.All(other => other.Problem != Problem.TooShort) =>
            new Warning(
                Problem.TooShort,
                $"The run is too short for the derived quantity {one.Name}, whose tau_int is at least {one.Re.TauInt:F1} trajectories.",
                "Its error is unreliable, and probably too small.",
                $"Extend the run to at least {2 * ShortestRun * one.Re.TauInt:F0} trajectories."),
        _ => null,
    };
}
