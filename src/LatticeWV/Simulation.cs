using LatticeWV.Checking;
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
    /// <summary>How configurations are generated. By default warm-up chooses.</summary>
    public Method Method { get; init; }

    /// <summary>[t] for GT-HMC, [T₀, T₁] for WV-HMC, and for TLT [T₀, T₁] or the whole ladder. By default warm-up chooses.</summary>
    public IReadOnlyList<double>? FlowTime { get; init; }

    /// <summary>The trajectories of each chain after warm-up. The default is 2000.</summary>
    public int Trajectories { get; init; } = 2000;

    /// <summary>The trajectories of each chain's warm-up on the deformed surface. By default warm-up chooses.</summary>
    public int? Warmup { get; init; }

    /// <summary>Independent Markov chains, which share the cores. The default is 1.</summary>
    public int Chains { get; init; } = 1;

    /// <summary>The seed of the random numbers. The default is 1.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>Runs the simulation. The result does not depend on the number of cores.</summary>
    /// <param name="cancellation">Looked at after each trajectory.</param>
    /// <exception cref="ArgumentException">The model or a setting is not allowed.</exception>
    /// <exception cref="InvalidOperationException">The model cannot be sampled with these settings.</exception>
    /// <exception cref="OperationCanceledException">It was cancelled.</exception>
    public SimulationResult Run(CancellationToken cancellation = default)
    {
        var given = new SamplerWishes { Method = Method, FlowTime = FlowTime };
        Validate(given);
        try
        {
            var run = new RunInMemory(Chains, Trajectories, cancellation);
            var budget = new WarmUpBudget(Warmup, WallTime: null) { Rows = (long)Chains * Trajectories };
            (SamplerWishes frozen, List<Row>[] rows) = run.Run(model, given, budget, (ulong)Seed);
            return new SimulationResult(model, frozen, MethodCatalogue.Summarise(model.Observables, frozen, rows, model.IsEntire));
        }
        catch (Exception failure) when (failure is RunFailedException or BadInputException)
        {
            throw new InvalidOperationException(failure.Message, failure);
        }
    }

    private void Validate(SamplerWishes given)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(Trajectories);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(Chains);
        ArgumentOutOfRangeException.ThrowIfNegative(Warmup ?? 0, nameof(Warmup));
        ArgumentOutOfRangeException.ThrowIfNegative(Seed);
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
