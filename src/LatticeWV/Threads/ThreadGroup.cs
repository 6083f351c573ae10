using System.Runtime.ExceptionServices;

namespace LatticeWV.Threads;

/// <summary>The threads of one rank: how they wait for each other, and how the failure of one ends them all.</summary>
/// <param name="crowded">Whether they outnumber their cores, so that spinning would only keep the awaited thread from running.</param>
internal sealed class ThreadGroup(int threads, bool crowded)
{
    private const int StackBytes = 8 << 20;

    private readonly int _spins = crowded ? 0 : 512;
    private Exception? _failure;

    private Action WhileIdle => field ??= EndIfAnotherFailed;

    /// <summary>Runs the work on each thread, the caller being thread 0, and throws the first failure once all have ended.</summary>
    public void Run(Action<int> work)
    {
        void Guarded(int thread)
        {
            try
            {
                work(thread);
            }
            catch (Exception exception)
            {
                Interlocked.CompareExchange(ref _failure, exception, null);
            }
        }

        Thread NewThread(int thread) => new(() => Guarded(thread), StackBytes) { IsBackground = true };

        List<Thread> others = [.. Enumerable.Range(1, threads - 1).Select(NewThread)];
        others.ForEach(thread => thread.Start());
        Guarded(0);
        others.ForEach(thread => thread.Join());
        if (_failure is not null)
        {
            ExceptionDispatchInfo.Throw(_failure);
        }
    }

    public void EndIfAnotherFailed()
    {
        if (Volatile.Read(ref _failure) is not null)
        {
            throw new OperationCanceledException("Another worker failed.");
        }
    }

    /// <summary>Returns when the mailbox holds the given round.</summary>
    public void Await(Mailbox mailbox, long round) => mailbox.Await(round, _spins, WhileIdle);
}
