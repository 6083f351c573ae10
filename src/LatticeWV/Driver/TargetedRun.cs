using LatticeWV.Derived;
using LatticeWV.Lattices;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Driver;

/// <summary>
/// A host that also ends its run by a <see cref="StoppingRule"/>. Teams do not talk while they sample, so they meet whenever all chains
/// have reached the rule's goal. A resumed run passes through the same goals again.
/// </summary>
/// <param name="look">
/// Judges so many rows of each chain, on the world's first worker, and returns the next goal, or the same to stop. Null without a target.
/// </param>
internal sealed class TargetedRun<TChain>(
    IRunHost<TChain> host, IReadOnlyList<TChain> chains, ICommunicator world, int measureEvery, Func<long, long>? look) : IRunHost<TChain>
    where TChain : IRunningChain
{
    private long _goal = (long)StoppingRule.FirstLook * measureEvery;
    private bool _isInterrupted, _hasEnded;

    /// <summary>Makes the team's rows readable for a look.</summary>
    public Action BeforeLook { get; init; } = () => { };

    public void Run(RunLoop loop)
    {
        loop.Run(chains, look is null ? host : this);

        // The other teams may be waiting at a goal, or still be on their way to it.
        if (look is not null && (_isInterrupted || IsUnfinished()) && !_hasEnded)
        {
            world.Any(true);
        }
    }

    public bool GoesOn()
    {
        _isInterrupted = !host.GoesOn();
        return !_isInterrupted && IsUnfinished();
    }

    public bool IsStopDue() => host.IsStopDue();

    public void WarmingUp(WarmUpProgress progress) => host.WarmingUp(progress);

    public void StoppedWarmingUp(WarmUpReport unfinished) => host.StoppedWarmingUp(unfinished);

    public long BeginSampling(SamplerWishes frozen) => host.BeginSampling(frozen);

    public void Record(TChain chain, Row row) => host.Record(chain, row);

    private bool IsUnfinished()
    {
        while (!_hasEnded && chains.Min(chain => chain.Rows) >= _goal)
        {
            BeforeLook();
            bool hasAnotherLeft = world.Any(false);
            long next = hasAnotherLeft ? _goal : NextGoal();
            (_hasEnded, _goal) = (next == _goal, next);
        }

        return !_hasEnded;
    }

    // The summary will be of all rows, so a run that has more than the rule asks for must pass with those.
    private long NextGoal() => (long)world.Max(world.Rank == 0 ? look!(_goal) : 0) is var next && next > _goal
        ? next
        : (long)world.Max(chains.Max(chain => chain.Rows));
}
