using System.Collections.Concurrent;

namespace LatticeWV.Analysis;

/// <summary>Ways to hasten the analysis of a long history. Each result is found by one thread, so no bit depends on the cores.</summary>
internal static class LongHistories
{
    // A shorter history is done before threads have started. Each thread holds a few copies of a longer one.
    private const int FewestRows = 50_000, MostThreads = 8;

    // That leaves at least 16,384 blocks, which give an error to about 1%.
    private const int FewestRowsForBlocks = 1 << 18, LongestBlock = 16, FewestBlocksInChain = 256;

    /// <summary>The rows that may be summed into one before errors are found. It is 1 unless the history is long.</summary>
    public static int BlockOf<T>(T[][] chains) => chains.Sum(chain => chain.Length) < FewestRowsForBlocks
        ? 1
        : Math.Clamp(chains.Min(chain => chain.Length) / FewestBlocksInChain, 1, LongestBlock);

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
