using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Runs.Input;

/// <summary>An input file, read and checked.</summary>
/// <param name="ModelKeys">The [model] table as canonical TOML text for each key, so that equal models have equal entries.</param>
/// <param name="Grid">parallel.grid: workers per direction within one chain.</param>
internal sealed record RunInput(
    Model Model, IReadOnlyDictionary<string, string> ModelKeys, SamplerWishes Sampler, RunSettings Run, int[]? Grid)
{
    /// <summary>The input as it is used, once warm-up has frozen these settings.</summary>
    public RunInput With(SamplerWishes tuned)
    {
        if (Model.FreeParameter is not { } parameter || tuned.FreeValue is not { } value)
        {
            return this with { Sampler = tuned };
        }

        var keys = new OrderedDictionary<string, string>(ModelKeys) { [parameter.Name] = ValueKinds.Format(value) };
        return this with { Model = parameter.Fix(value), ModelKeys = keys, Sampler = tuned };
    }

    /// <summary>parallel.vector_bits: the width of SIMD vectors.</summary>
    public int? VectorBits { get; init; }

    public ResultWishes Results { get; init; } = ResultWishes.None;

    /// <summary>What model.source held when the model was made from it.</summary>
    public ModelSource? Source { get; init; }
}

/// <summary>The [run] table.</summary>
internal sealed record RunSettings
{
    /// <summary>The number of trajectories when neither they nor a wall time are given.</summary>
    public const int DefaultTrajectories = 2000;

    /// <summary>Per chain, after warm-up.</summary>
    public long? Trajectories { get; init; }

    /// <summary>Trajectories per chain on the deformed surface.</summary>
    public int? Warmup { get; init; }

    /// <summary>For one invocation, warm-up included.</summary>
    public TimeSpan? WallTime { get; init; }

    public int? Chains { get; init; }

    public ulong Seed { get; init; } = 1;

    public int MeasureEvery { get; init; } = 1;

    /// <summary>0 saves no configurations.</summary>
    public int SaveEvery { get; init; }

    public TimeSpan CheckpointEvery { get; init; } = TimeSpan.FromMinutes(5);

    /// <summary>The full path of a saved configuration that every chain starts from.</summary>
    public string? StartFrom { get; init; }

    /// <summary>Whether the two-point function has columns in measurements.csv. Left out: up to 32 time slices.</summary>
    public bool? CorrelatorInCsv { get; init; }
}
