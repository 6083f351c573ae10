using System.Collections.Concurrent;

namespace LatticeWV.Analysis;

/// <summary>Shares the analysis of a long history among the cores. Each result is found by one thread, so no bit depends on them.</summary>
internal static class LongHistories
{
    // A shorter history is done before threads have started. Each thread holds a few copies of a longer one.
    private const int FewestRows = 50_000, MostThreads = 8;

    /// <summary>Starts on a result while the caller goes on, and returns the way to fetch it.</summary>
    public static Func<T> Begin<T>(this Ensemble ensemble, Func<T> find) =>
        ensemble.Count < FewestRows ? find : Task.Run(find).GetAwaiter().GetResult;

    public static TResult[] Map<T, TResult>(this Ensemble ensemble, IEnumerable<T> items, Func<T, TResult> find)
    {
        if (ensemble.Count < FewestRows)
        {
            return [.. items.Select(find)];
        }

        ParallelQuery<T> oneByOne = Partitioner.Create(items, EnumerablePartitionerOptions.NoBuffering).AsParallel().AsOrdered();
        return [.. oneByOne.WithDegreeOfParallelism(Math.Min(Environment.ProcessorCount, MostThreads)).Select(find)];
    }
}
