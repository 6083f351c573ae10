using System.Diagnostics;
using LatticeWV.Lattices;
using LatticeWV.Sampling;

namespace LatticeWV.Tuning;

/// <summary>
/// Lets a stop cut into a long move, which can last minutes. The chain is then put back, so that a restart makes the same move.
/// Collective over the team.
/// </summary>
/// <param name="isStopDue">Asked in the middle of a move, so it must save nothing. A team's workers must answer alike.</param>
internal sealed class MoveWatch(Sampler sampler, Func<bool> isStopDue)
{
    /// <summary>In counted work, about a millisecond. A move that follows a shorter one is not worth a copy of the chain.</summary>
    public const double ShortestWatched = 1e6;

    private const int MostSweepsBetweenLooks = 256;

    /// <summary>A move that is interrupted begins again, so a stop waits for one that is this short.</summary>
    public double SecondsToFinish { get; init; } = 1.5;

    /// <summary>Whether even short moves are watched.</summary>
    public bool WatchesAll => SecondsToFinish == 0;

    /// <exception cref="OperationCanceledException">It was interrupted, and the chain is as before.</exception>
    public T Run<T>(ChainState chain, Func<T> move)
    {
        var before = new ChainState(chain.Index, sampler.Lattice) { Updates = chain.Updates };
        before.TakePosition(chain);
        long start = Stopwatch.GetTimestamp();
        int sweeps = (int)Math.Clamp(10 * ShortestWatched / WorkEstimate.OfSweep(sampler.Model), 1, MostSweepsBetweenLooks);
        sampler.Action.Watch(() => Look(start), sweeps);
        try
        {
            return move();
        }
        catch (OperationCanceledException)
        {
            chain.TakePosition(before);
            chain.Updates = before.Updates;
            throw;
        }
        finally
        {
            sampler.Action.Watch(null, sweeps);
            before.Resize(0);
        }
    }

    private void Look(long start)
    {
        if (sampler.Lattice.Communicator.Any(Stopwatch.GetElapsedTime(start).TotalSeconds >= SecondsToFinish) && isStopDue())
        {
            throw new OperationCanceledException();
        }
    }
}
