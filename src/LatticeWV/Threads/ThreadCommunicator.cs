using LatticeWV.Lattices;

namespace LatticeWV.Threads;

/// <summary>
/// Threads as workers, equally many in each of one or more ranks. A reduction combines a rank's threads in their order,
/// whichever comes first; thread 0 then speaks for them to the other ranks.
/// </summary>
internal sealed class ThreadCommunicator : ICommunicator
{
    /// <summary>The most doubles reduced in one round.</summary>
    private const int Chunk = 2048;

    private readonly ThreadGroup _threadGroup;
    private readonly Mailbox[] _parts;
    private readonly Mailbox _total;
    private readonly object?[] _shown;

    // A counter that its own thread alone touches, in the middle of an array so that it shares no cache line.
    private readonly long[] _rounds = new long[32];

    private ThreadCommunicator(ThreadGroup threadGroup, ICommunicator ranks, int thread, Mailbox[] parts, Mailbox total, object?[] shown)
    {
        (_threadGroup, Ranks, Thread, _parts, _total, _shown) = (threadGroup, ranks, thread, parts, total, shown);
        (Rank, Size) = (ranks.Rank * Threads + thread, ranks.Size * Threads);
    }

    /// <summary>For thread 0 alone.</summary>
    public ICommunicator Ranks { get; }

    public int Thread { get; }

    public int Threads => _parts.Length;

    public int Rank { get; }

    public int Size { get; }

    /// <summary>One for each thread.</summary>
    public static ThreadCommunicator[] Group(ThreadGroup threadGroup, ICommunicator ranks, int threads)
    {
        Mailbox[] parts = [.. Enumerable.Range(0, threads).Select(_ => new Mailbox(Chunk))];
        (Mailbox total, object?[] shown) = (new Mailbox(Chunk), new object?[threads]);
        ThreadCommunicator Member(int thread) => new(threadGroup, ranks, thread, parts, total, shown);
        return [.. Enumerable.Range(0, threads).Select(Member)];
    }

    public void Sum(Span<double> values) => Reduce(values, Reduction.Sum);

    public void Max(Span<double> values) => Reduce(values, Reduction.Max);

    public IExchange CreateExchange(IReadOnlyList<Transfer> transfers) =>
        Size == 1 ? SoloCommunicator.Instance : new ThreadExchange(this, _threadGroup, transfers);

    /// <summary>What each thread of this rank gives, in their order. Collective over those threads.</summary>
    public T[] Gather<T>(T item)
    {
        _shown[Thread] = item;
        Meet();
        T[] items = Array.ConvertAll(_shown, shown => (T)shown!);
        Meet();
        return items;
    }

    private void Meet() => Combine(Post([]), [], Reduction.Sum);

    private void Reduce(Span<double> values, Reduction reduction)
    {
        // A thread that waits for nobody learns here that the job has failed.
        _threadGroup.EndIfAnotherFailed();
        for (int start = 0; Size > 1 && start < values.Length; start += Chunk)
        {
            Span<double> chunk = values.Slice(start, Math.Min(Chunk, values.Length - start));
            long round = Post(chunk);
            if (Size == Threads)
            {
                Combine(round, chunk, reduction);
            }
            else if (Thread == 0)
            {
                Combine(round, chunk, reduction);
                ReduceOverRanks(chunk, reduction);
                _total.Post(round, chunk);
            }
            else
            {
                _threadGroup.Await(_total, round);
                _total.Read(round, chunk.Length).CopyTo(chunk);
            }
        }
    }

    private long Post(ReadOnlySpan<double> values)
    {
        long round = ++_rounds[16];
        _parts[Thread].Post(round, values);
        return round;
    }

    private void Combine(long round, Span<double> values, Reduction reduction)
    {
        for (int thread = 0; thread < _parts.Length; thread++)
        {
            _threadGroup.Await(_parts[thread], round);
            ReadOnlySpan<double> part = _parts[thread].Read(round, values.Length);
            for (int i = 0; i < part.Length; i++)
            {
                values[i] = thread == 0 ? part[i] : reduction == Reduction.Sum ? values[i] + part[i] : Math.Max(values[i], part[i]);
            }
        }
    }

    private void ReduceOverRanks(Span<double> values, Reduction reduction)
    {
        if (reduction == Reduction.Sum)
        {
            Ranks.Sum(values);
        }
        else
        {
            Ranks.Max(values);
        }
    }
}
