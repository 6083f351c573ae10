using LatticeWV.Analysis;
using LatticeWV.Analysis.Diagnostics;
using LatticeWV.Derived;
using LatticeWV.Driver;
using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV;

/// <summary>The estimates of a <see cref="Simulation"/>, and what speaks against them.</summary>
public sealed class SimulationResult
{
    private readonly FinishedRun _run;
    private readonly Summary _summary;
    private readonly DerivedResults _derived;

    internal SimulationResult(FinishedRun run, Summary summary, Formulas formulas, IReadOnlyList<ErrorTarget> targets)
    {
        (_run, _summary, _derived) = (run, summary, new DerivedResults(summary, formulas));
        (Model model, SamplerWishes tuned, _, _) = run;
        ChosenParameters = model.FreeParameter is { } free ? new Dictionary<string, double> { [free.Name] = tuned.FreeValue.Tuned() } : [];
        (Method, FlowTime) = (tuned.Method, tuned.FlowTime ?? [0]);
        AveragePhase = new Expectation(summary.AveragePhase.Re, summary.AveragePhase.Im);
        (Observables, Derived) = (ByName(summary.Observables), ByName(_derived.Quantities));
        Configurations = [.. run.Points.Select(point => new Configuration(model.Extents, point))];
        IEnumerable<Warning> inherited = run.Warnings.ExceptBy(summary.Warnings.Select(own => own.Problem), other => other.Problem)
            .Select(warning => warning with { Finding = $"In the run: {warning.Finding}" });
        Warning?[] warnings = [.. summary.Warnings, .. _derived.Warnings, new StoppingRule(targets).Missed(_derived), .. inherited];
        Warnings = [.. warnings.OfType<Warning>().Select(warning => warning.ToString())];
    }

    /// <summary>The method that was used.</summary>
    public Method Method { get; }

    /// <summary>False for complex Langevin, which can converge to wrong values.</summary>
    public bool IsExact => MethodCatalogue.Of(_run.Tuned).IsExact;

    /// <summary>The flow times that were used.</summary>
    public IReadOnlyList<double> FlowTime { get; }

    /// <summary>Those of all chains after warm-up.</summary>
    public long Trajectories => _summary.Trajectories;

    /// <summary>By name, the model's parameters that were left for warm-up to choose, such as the Hubbard model's alpha.</summary>
    public IReadOnlyDictionary<string, double> ChosenParameters { get; }

    /// <summary>⟨F⟩/⟨|F|⟩ of the weight F. If it is compatible with zero, the estimates mean nothing.</summary>
    public Expectation AveragePhase { get; }

    /// <summary>By name, in the model's order.</summary>
    public IReadOnlyDictionary<string, Expectation> Observables { get; }

    /// <summary>The quantities of <see cref="Simulation.Derived"/>, by name.</summary>
    public IReadOnlyDictionary<string, Expectation> Derived { get; }

    /// <summary>Those that <see cref="Simulation.SaveEvery"/> has kept, chain after chain.</summary>
    public IReadOnlyList<Configuration> Configurations { get; }

    /// <summary>What the diagnostics found, the gravest first, with consequences and remedies. Read them before using a number.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The same run with these derived quantities in the place of its own.</summary>
    /// <param name="derived">As <see cref="Simulation.Derived"/>.</param>
    /// <exception cref="ArgumentException">A formula cannot be used.</exception>
    public SimulationResult Derive(IReadOnlyDictionary<string, string> derived) =>
        new(_run, _summary, Formulas.Of(_summary.History.Observables, _run.Model.Extents, derived), targets: []);

    /// <summary>Measures another model's observables on the <see cref="Configurations"/>, with their weights.</summary>
    /// <param name="observer">It has the same variables. Its action is not used.</param>
    /// <exception cref="ArgumentException">It has other variables, or cannot be used.</exception>
    /// <exception cref="InvalidOperationException">The run has kept no configurations.</exception>
    public SimulationResult Measure(Model observer)
    {
        (Model model, SamplerWishes tuned, ulong seed, IReadOnlyList<KeptPoint> points) = _run;
        bool fits = observer.Extents.SequenceEqual(model.Extents)
            && (observer.Components, observer.Coordinates) == (model.Components, model.Coordinates);
        if ((fits ? ModelRules.Problem(observer) : "its lattice or its variables are not the run's") is { } problem)
        {
            throw new ArgumentException($"The model cannot be used: {problem}.", nameof(observer));
        }

        if (points is [])
        {
            throw new InvalidOperationException($"The run has kept no configurations. Give it {nameof(Simulation.SaveEvery)}.");
        }

        var later = new LaterMeasurement(observer, () => model.FreeParameter?.Fix(tuned.FreeValue.Tuned()) ?? model, tuned, seed);
        (int, long, Measurement)[] measured = [.. points.Select(point => (point.Chain, point.Trajectory, later.Of(point)))];
        Row[][] rows = LaterMeasurement.Rows(_summary.History.Chains, measured);
        Summary summary = MethodCatalogue.Summarise(observer.Observables, tuned, rows, model.IsEntire);
        FinishedRun run = _run with { Warnings = _run.Warnings is [] ? _summary.Warnings : _run.Warnings };
        return new SimulationResult(run, summary, Formulas.None, targets: []);
    }

    /// <summary>The effective masses of a real correlator C, by separation τ. Where noise rules one, it is NaN.</summary>
    /// <param name="correlator">Its observables are called this, followed by _0, _1 and so on.</param>
    /// <param name="periodic">For acosh[(C(τ−1) + C(τ+1))/2C(τ)]. Otherwise ln[C(τ)/C(τ+1)].</param>
    /// <exception cref="ArgumentException">There is no such correlator.</exception>
    public IReadOnlyList<Expectation> EffectiveMass(string correlator, bool periodic = true) =>
        _derived.Masses.FirstOrDefault(one => one.Name == correlator) is { } masses
            ? [.. (periodic ? masses.Cosh : masses.Log).Select(mass => new Expectation(mass))]
            : throw new ArgumentException($"There are no real observables {correlator}_0, _1 and _2.", nameof(correlator));

    /// <summary>By name, each observable and derived quantity when one bin of the rows at a time is left out.</summary>
    /// <param name="bins">By default, as many as the autocorrelation allows.</param>
    public IReadOnlyDictionary<string, IReadOnlyList<Complex>> JackknifeSamples(int? bins = null)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(bins ?? JackknifeTable.FewestBins, JackknifeTable.FewestBins, nameof(bins));
        JackknifeTable table = _derived.Jackknife(bins);
        return new OrderedDictionary<string, IReadOnlyList<Complex>>(
            table.Estimates.Zip(table.Samples, (one, samples) => KeyValuePair.Create(one.Name, (IReadOnlyList<Complex>)samples)));
    }

    /// <summary>Of the real parts, in the order of <see cref="Observables"/> and then of <see cref="Derived"/>.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Covariance() => _derived.Jackknife().Covariance();

    internal Estimate RealPartIfMeaningful(string name) =>
        !Observables.ContainsKey(name) && !Derived.ContainsKey(name) ? throw new ArgumentException($"There is no quantity {name}.")
        : _summary.Verdict == Verdict.Meaningless ? Estimate.Unknown
        : _derived[name].Re;

    private static OrderedDictionary<string, Expectation> ByName(IEnumerable<ObservableEstimate> estimates) =>
        new(estimates.Select(one => KeyValuePair.Create(one.Name, new Expectation(one.Re, one.Im))));
}

/// <summary>What a run within this process leaves beside its rows.</summary>
internal sealed record FinishedRun(Model Model, SamplerWishes Tuned, ulong Seed, IReadOnlyList<KeptPoint> Points)
{
    /// <summary>For later measurements: all rows may show what a few configurations do not.</summary>
    public IReadOnlyList<Warning> Warnings { get; init; } = [];
}
