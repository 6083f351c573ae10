using System.Diagnostics;
using LatticeWV.Lattices;
using LatticeWV.Sampling;

namespace LatticeWV.Tuning;

/// <summary>
/// Lets a stop cut into a long move of warm-up, which on a badly guessed surface can last minutes. The chain is then put back, so
/// that a restart makes the same move. Collective over the team.
/// </summary>
/// <param name="isStopDue">Asked in the middle of a move, so it must save nothing. A team's workers must answer alike.</param>
internal sealed class MoveWatch(Sampler sampler, Func<bool> isStopDue)
{
    private const int SweepsBetweenLooks = 256;

    private bool _hasMoved;

    /// <summary>A move that is interrupted begins again, so a stop waits for one that is this short.</summary>
    public double SecondsToFinish { get; init; } = 3;

    /// <summary>The first move is always finished, so that every invocation gains something.</summary>
    /// <exception cref="OperationCanceledException">It was interrupted, and the chain is as before.</exception>
    public T Run<T>(ChainState chain, Func<T> move)
    {
        using var before = new ChainBackup(chain);
        long start = Stopwatch.GetTimestamp();
        sampler.Action.Watch(_hasMoved ? () => Look(start) : null, SweepsBetweenLooks);
        try
        {
            T result = move();
            _hasMoved = true;
            return result;
        }
        catch (OperationCanceledException)
        {
            before.PutBack();
            throw;
        }
        finally
        {
            sampler.Action.Watch(null, SweepsBetweenLooks);
        }
    }

    private void Look(long start)
    {
        if (sampler.Lattice.Communicator.Any(Stopwatch.GetElapsedTime(start).TotalSeconds >= SecondsToFinish) && isStopDue())
        {
            throw new OperationCanceledException();
        }
    }

    private sealed class ChainBackup(ChainState chain) : IDisposable
    {
        private readonly Field[] _replicas = [.. chain.Replicas.Select(Copy)];
        private readonly double[] _times = [.. chain.FlowTimes];
        private readonly long _updates = chain.Updates;

        public void PutBack()
        {
            chain.SetPosition(_replicas, _times);
            chain.Updates = _updates;
        }

        public void Dispose() => Array.ForEach(_replicas, copy => copy.Dispose());

        private static Field Copy(Field x)
        {
            Field copy = x.Lattice.Borrow();
            copy.Set(x);
            return copy;
        }
    }
}
