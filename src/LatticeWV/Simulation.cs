using System.Diagnostics;
using System.Runtime.ExceptionServices;
using LatticeWV.Analysis;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling;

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

    /// <summary>Independent Markov chains, which share the cores after warm-up. The default is 1.</summary>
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
        var given = new SamplerSettings { Method = Method, FlowTime = FlowTime };
        Validate(given);
        try
        {
            Sampler sampler = NewSampler();
            ChainState[] chains = [.. Enumerable.Range(0, Chains).Select(sampler.NewChain)];
            SamplerSettings tuned = new WarmUp(sampler, chains, SoloCommunicator.Instance, Chains, given, new WarmUpBudget(Warmup, null))
                .Run(_ => !cancellation.IsCancellationRequested) ?? throw new OperationCanceledException(cancellation);
            return new SimulationResult(tuned, Summary.Of(model.Observables, tuned, SampleAll(chains, tuned, cancellation), model.IsEntire));
        }
        catch (Exception failure) when (failure is RunFailedException or BadInputException)
        {
            throw new InvalidOperationException(failure.Message, failure);
        }
    }

    private void Validate(SamplerSettings given)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(Trajectories);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(Chains);
        ArgumentOutOfRangeException.ThrowIfNegative(Warmup ?? 0, nameof(Warmup));
        ArgumentOutOfRangeException.ThrowIfNegative(Seed);
        string? problem = ModelRules.Problem(model) is { } fault ? $"The model cannot be used: {fault}."
            : FlowTime is [] || FlowTime?.All(t => t >= 0 && double.IsFinite(t)) == false ? "FlowTime must hold finite numbers that are not negative."
            : SettingsRules.Problems(model, given).Select(rule => $"{rule.Key} {rule.Cause}.").FirstOrDefault();
        if (problem is not null)
        {
            throw new ArgumentException(problem);
        }
    }

    private Sampler NewSampler() => new(model, model.CreateLattice(), (ulong)Seed);

    private List<Row>[] SampleAll(ChainState[] chains, SamplerSettings tuned, CancellationToken cancellation)
    {
        var rows = new List<Row>[chains.Length];
        try
        {
            var options = new ParallelOptions { CancellationToken = cancellation, MaxDegreeOfParallelism = Environment.ProcessorCount };
            Parallel.For(0, chains.Length, options, (i, loop) => rows[i] = [.. Sample(chains[i], tuned).TakeWhile(_ => !loop.ShouldExitCurrentIteration)]);
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }

        return rows;
    }

    // A lattice's fields belong to one thread, so the chain moves to a sampler of its own.
    private IEnumerable<Row> Sample(ChainState warm, SamplerSettings tuned)
    {
        Sampler sampler = NewSampler();
        ChainState chain = sampler.NewChain(warm.Index);
        chain.Restore(warm.Save());
        foreach ((Field copy, Field original) in chain.Replicas.Zip(warm.Replicas))
        {
            copy.Set(original);
        }

        sampler.Configure(tuned);
        for (int number = 1; number <= Trajectories; number++)
        {
            long start = Stopwatch.GetTimestamp();
            Update update = sampler.Advance(chain);
            yield return new Row(number, update, Stopwatch.GetElapsedTime(start).TotalSeconds, sampler.Measure(chain));
        }
    }
}
