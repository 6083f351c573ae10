using LatticeWV.Analysis;
using LatticeWV.Archives;
using LatticeWV.Checking;
using LatticeWV.Derived;
using LatticeWV.Driver;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV;

/// <summary>
/// Warms up, samples and analyses a model within this process, writing no files. The same settings give the same chains as
/// <c>latticewv run</c> does, which adds MPI, checkpoints and every other setting.
/// </summary>
/// <param name="model">A built-in model or your own.</param>
public sealed class Simulation(Model model)
{
    private const int DefaultTrajectories = 2000, MostRowsUnasked = 1_000_000;

    private readonly int? _trajectories;

    /// <summary>How configurations are generated. By default warm-up chooses.</summary>
    public Method Method { get; init; }

    /// <summary>[t] for GT-HMC, [T₀, T₁] for WV-HMC, and for TLT [T₀, T₁] or the whole ladder. By default warm-up chooses.</summary>
    public IReadOnlyList<double>? FlowTime { get; init; }

    /// <summary>The trajectories of each chain after warm-up. The default is 2000, and with a target error a million in all.</summary>
    public int Trajectories
    {
        get => _trajectories ?? (TargetTexts.Any() ? MostRowsUnasked / Math.Max(1, Chains) : DefaultTrajectories);
        init => _trajectories = value;
    }

    /// <summary>The trajectories of each chain's warm-up on the deformed surface. By default warm-up chooses.</summary>
    public int? Warmup { get; init; }

    /// <summary>Independent Markov chains, which share the cores. The default is 1.</summary>
    public int Chains { get; init; } = 1;

    /// <summary>The seed of the random numbers. The default is 1.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>
    /// By name, formulas in the observables' means, the quantities before them and <c>volume</c>, such as "phi4 / phi2^2".
    /// </summary>
    public IReadOnlyDictionary<string, string> Derived { get; init; } = new Dictionary<string, string>();

    /// <summary>The trajectories between the configurations that the result keeps. The default of 0 keeps none.</summary>
    public int SaveEvery { get; init; }

    /// <summary>Where every chain starts. It still thermalises.</summary>
    public Configuration? StartFrom { get; init; }

    /// <summary>Ends the run at this error of the first observable, as "1%" or "0.002", once its diagnostics allow.</summary>
    public string? TargetError { get; init; }

    /// <summary>The same for observables and derived quantities, by name.</summary>
    public IReadOnlyDictionary<string, string> TargetErrors { get; init; } = new Dictionary<string, string>();

    private IEnumerable<(string? Name, string Text)> TargetTexts =>
        TargetErrors.Select(one => ((string?)one.Key, one.Value)).Concat(TargetError is null ? [] : [(null, TargetError)]);

    /// <summary>Runs the simulation. The result does not depend on the number of cores.</summary>
    /// <param name="cancellation">Looked at after each trajectory.</param>
    /// <exception cref="ArgumentException">The model or a setting is not allowed.</exception>
    /// <exception cref="InvalidOperationException">The model cannot be sampled with these settings.</exception>
    /// <exception cref="OperationCanceledException">It was cancelled.</exception>
    public SimulationResult Run(CancellationToken cancellation = default) => RunWithSeedMoved(0, cancellation);

    internal SimulationResult RunWithSeedMoved(uint offset, CancellationToken cancellation)
    {
        var given = new SamplerWishes { Method = Method, FlowTime = FlowTime };
        Validate(given);
        var formulas = Formulas.Of(model.Observables, model.Extents, Derived);
        ErrorTarget[] targets = [.. TargetTexts.Select(one => TargetOf(one.Name, one.Text, formulas))];
        ulong seed = (ulong)((Seed + offset) & long.MaxValue);
        try
        {
            var run = new RunInMemory(Chains, Trajectories, cancellation)
            {
                Start = Starter(),
                SaveEvery = SaveEvery,
                Look = targets is [] ? null : Look,
            };
            var budget = new WarmUpBudget(Warmup, WallTime: null) { Rows = (long)Chains * (targets is [] ? Trajectories : _trajectories) };
            (SamplerWishes frozen, List<Row>[] rows) = run.Run(model, given, budget, seed);
            var finished = new FinishedRun(model, frozen, seed, [.. run.Points.SelectMany(points => points)]);
            return new SimulationResult(finished, Summarise(frozen, rows), formulas, targets);
        }
        catch (Exception failure) when (failure is RunFailedException or BadInputException)
        {
            throw new InvalidOperationException(failure.Message, failure);
        }

        long Look(SamplerWishes frozen, List<Row>[] rows)
        {
            Summary summary = Summarise(frozen, rows);
            return new StoppingRule(targets).Look(summary, new DerivedResults(summary, formulas), rows[0].Count).Goal;
        }
    }

    private static ErrorTarget TargetOf(string? name, string text, Formulas formulas) => name is not null && !formulas.Has(name)
        ? throw new ArgumentException($"{name} has a target error, but is neither an observable nor a derived quantity.")
        : ErrorTarget.Parse(name, text) ?? throw new ArgumentException($"A target error {ErrorTarget.Rule}, not \"{text}\".");

    private Summary Summarise(SamplerWishes frozen, List<Row>[] rows) =>
        MethodCatalogue.Summarise(model.Observables, frozen, rows, model.IsEntire);

    private Action<ChainState>? Starter()
    {
        try
        {
            return StartFrom?.Source.Vet(model) is { } hash ? chain => FieldSource.Start(chain, model, [.. StartFrom.X], hash) : null;
        }
        catch (InvalidDataException fault)
        {
            throw new ArgumentException($"{nameof(StartFrom)} {fault.Message}.");
        }
    }

    private void Validate(SamplerWishes given)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(Trajectories);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(Chains);
        ArgumentOutOfRangeException.ThrowIfNegative(Warmup ?? 0, nameof(Warmup));
        ArgumentOutOfRangeException.ThrowIfNegative(Seed);
        ArgumentOutOfRangeException.ThrowIfNegative(SaveEvery);
        bool areTimesValid = FlowTime is null || (FlowTime.Count > 0 && FlowTime.All(t => t >= 0 && double.IsFinite(t)));
        string? problem = ModelRules.Problem(model) is { } fault ? $"The model cannot be used: {fault}."
            : !areTimesValid ? "FlowTime must hold finite numbers that are not negative."
            : SettingsRules.Problems(model, given).Select(rule => $"{rule.Key} {rule.Cause}.").FirstOrDefault();
        problem ??= QuickCheck.Refusal(model, MethodCatalogue.Of(given).Id);
        if (problem is not null)
        {
            throw new ArgumentException(problem);
        }
    }
}
