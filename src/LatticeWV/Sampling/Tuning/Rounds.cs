using System.Diagnostics;
using LatticeWV.Lattices;

namespace LatticeWV.Sampling.Tuning;

/// <summary>
/// Runs the tuner's rounds on every chain and pools what they saw. A round that is in the history is answered from there,
/// and only chains that missed it run it. Collective over the world.
/// </summary>
internal sealed class Rounds(
    Sampler sampler, List<ChainState> chains, ICommunicator world, int totalChains, List<RoundResult> history, WarmUpBudget budget, Func<WarmUpProgress, bool> keepGoing)
{
    // Left to itself, warm-up makes between these numbers of trajectories, as many as this much work allows.
    private const int FewestTrajectories = 200, MostTrajectories = 2000;
    private const double Work = 6e9;

    private int _index;

    /// <summary>The share of the budget that has gone into rounds on the deformed surface.</summary>
    public double ShareUsed { get; private set; }

    /// <summary>Whether the input asks for no trajectories beyond the unavoidable.</summary>
    public bool IsBare => budget.Trajectories == 0;

    public bool AreRowsFree => budget.AreRowsFree;

    /// <exception cref="OperationCanceledException">A team was told to stop.</exception>
    public Tally Run(Round round)
    {
        uint fingerprint = Fingerprint(round);
        if (_index < history.Count && history[_index].Fingerprint != fingerprint)
        {
            history.RemoveRange(_index, history.Count - _index);
            chains.FindAll(chain => chain.WarmUp.Round >= _index).ForEach(chain => chain.WarmUp.Begin(_index));
        }

        chains.ForEach(chain => chain.WarmUp.History = history);
        List<ChainState> due = chains.FindAll(chain => chain.WarmUp.Round == _index);
        if (due.Count > 0)
        {
            sampler.Configure(round.Settings);
        }

        if (world.Any(!due.All(chain => Finish(chain, round))))
        {
            throw new OperationCanceledException();
        }

        if (_index == history.Count)
        {
            history.Add(new RoundResult(fingerprint, world.Max(due.Sum(chain => chain.WarmUp.Tally[Seen.Seconds].Sum)), Pool(due)));
        }

        due.ForEach(chain => chain.WarmUp.Begin(_index + 1));
        ShareUsed += round.IsThermalisation ? 0 : round.Share;
        return history[_index++].Tally;
    }

    // Returns false if told to stop.
    private bool Finish(ChainState chain, Round round)
    {
        WarmUpState state = chain.WarmUp;
        var observer = new Observer(sampler, round.Watch, state.Tally);
        long start = Stopwatch.GetTimestamp();
        if (!state.IsSettled)
        {
            state.IsSettled = true;
            if (round.IsThermalisation && chain.IsThermalised)
            {
                observer.LookAtRealPart(chain);
                state.IsDone = true;
            }
            else if (!new Transport(sampler).Settle(chain))
            {
                state.Tally.Add(Seen.Unreachable, 1);
                state.IsDone = true;
            }
            else if (HasEnough(state.Tally, round))
            {
                observer.Look(chain);
                state.Tally.Add(Seen.Seconds, Stopwatch.GetElapsedTime(start).TotalSeconds);
                state.IsDone = true;
                return keepGoing(new WarmUpProgress(round.Stage, chain.FlowTime, Trajectory: null));
            }
        }

        while (!state.IsDone)
        {
            Update update = sampler.Advance(chain, slack: round.IsLenient ? 0.05 * sampler.Model.Variables : 0);
            observer.Note(update);
            observer.Look(chain);
            state.Tally.Add(Seen.Seconds, Stopwatch.GetElapsedTime(start).TotalSeconds);
            state.IsDone = HasEnough(state.Tally, round);
            if (!keepGoing(new WarmUpProgress(round.Stage, update.FlowTime, update.Trajectory)))
            {
                return false;
            }

            start = Stopwatch.GetTimestamp();
        }

        return true;
    }

    private bool HasEnough(Tally tally, Round round)
    {
        (double made, double sweeps, _) = tally[Seen.Sweeps];
        // Work is counted in variables swept. A sweep has an overhead, and costs more if the action is not a stencil.
        double work = sweeps * (sampler.Model.Variables + 40) * sampler.Model.SweepCost;
        bool isEnough = budget.Trajectories is { } total && !round.IsThermalisation
            ? made >= Math.Round(total * (ShareUsed + round.Share)) - Math.Round(total * ShareUsed)
            : made >= round.Share * MostTrajectories || (made >= round.Share * FewestTrajectories && work >= round.Share * Work);
        return (isEnough && made >= round.AtLeast) || IsOutOfTime(tally, round);
    }

    private bool IsOutOfTime(Tally tally, Round round)
    {
        if (budget.WallTime is not { } wallTime)
        {
            return false;
        }

        double limit = wallTime.TotalSeconds / 3, left = limit - history.Take(_index).Sum(result => result.Seconds);
        double spent = tally[Seen.Seconds].Sum * chains.Count;
        // A round may overrun its share for a few samples, but only thermalisation may overrun the limit: nothing can be tuned on a cold start.
        bool hasSome = tally[Seen.Sweeps].Count >= round.AtLeast / 3;
        return sampler.Action.Lattice.Communicator.Any((hasSome && spent >= round.Share * limit) || ((hasSome || !round.IsLenient) && spent >= left));
    }

    // Summed in the order of the chains, so that the teams do not affect the rounding.
    private Tally Pool(List<ChainState> due)
    {
        double[] all = new double[totalChains * Tally.Length];
        if (sampler.Action.Lattice.Communicator.Rank == 0)
        {
            due.ForEach(chain => chain.WarmUp.Tally.Sums.CopyTo(all, chain.Index * Tally.Length));
        }

        world.Sum(all);
        return all.Chunk(Tally.Length).Aggregate(new Tally(), (sum, sums) => sum.Plus(new Tally { Sums = sums }));
    }

    // FNV-1a. The framework's hashes are either salted or need a native library.
    private static uint Fingerprint(Round round) => ChainState.Write(round with { Settings = round.Settings with { CacheMegabytes = 0 } })
        .Aggregate(2166136261, (hash, letter) => (hash ^ letter) * 16777619);
}
