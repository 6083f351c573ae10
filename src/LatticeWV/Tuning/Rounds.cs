using System.Diagnostics;
using LatticeWV.Flows;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Tuning;

/// <summary>
/// Runs the rounds of warm-up on every chain and pools what they saw. A round that is in the history is answered from there,
/// and only chains that missed it run it. Collective over the world.
/// </summary>
/// <param name="chains">Those of this worker's team.</param>
internal sealed class Rounds(
    Sampler sampler,
    List<ChainState> chains,
    ICommunicator world,
    List<RoundResult> history,
    WarmUpBudget budget,
    Func<WarmUpProgress, bool> keepGoing)
{
    /// <summary>This share of the time is kept for errands.</summary>
    public const double ErrandShare = 0.2;

    // Left to itself, warm-up makes between these numbers of trajectories, as many as the budget's work allows.
    private const int FewestTrajectories = 200, MostTrajectories = 2000;

    // When earlier errands have used that up, another still gets this part of it.
    private const double LeastPartOfErrand = 0.25;

    // Short of time, a round still makes this share of the trajectories that it asks for at least.
    private const int FewestInHaste = 3;

    // A saved configuration's flow is unknown here. So many steps are enough for any that was tuned.
    private const int StepsForSavedFlow = 32;

    // The last stage gets at least this share of the budget, however much the others took.
    private const double LeastFinalShare = 0.4;

    private int _index;
    private double _shareUsed, _secondsOfRounds, _secondsOfErrands;

    public WarmUpBudget Budget => budget;

    public MoveWatch Watch { get; init; } = new(sampler, isStopDue: () => false);

    /// <summary>The share of the budget that is left for the last stage.</summary>
    public double FinalShare => Math.Max(LeastFinalShare, 1 - _shareUsed);

    /// <summary>Whether the rounds so far have left too little time to tune another method.</summary>
    public bool IsHalfOfTimeSpent => _secondsOfRounds + _secondsOfErrands > budget.Seconds / 2;

    /// <summary>The rounds that follow run this variant of the model.</summary>
    public void Use(Model variant) => sampler.Use(variant);

    /// <exception cref="OperationCanceledException">A team was told to stop.</exception>
    public Tally Run(Round round)
    {
        uint fingerprint = round.Fingerprint();
        WarmUpState[] states = [.. chains.Select(WarmUpState.Of)];
        if (_index < history.Count && history[_index].Fingerprint != fingerprint)
        {
            history.RemoveRange(_index, history.Count - _index);
            Array.ForEach(Array.FindAll(states, state => state.Round >= _index), state => state.Begin(_index));
        }

        Array.ForEach(states, state => state.History = history);
        List<ChainState> due = chains.FindAll(chain => WarmUpState.Of(chain).Round == _index);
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
            double seconds = world.Max(due.Sum(chain => WarmUpState.Of(chain).Tally[MotionReadings.Seconds].Sum));
            history.Add(new RoundResult(fingerprint, seconds, Pool(due)));
        }

        due.ForEach(chain => WarmUpState.Of(chain).Begin(_index + 1));
        _shareUsed += round.IsThermalisation ? 0 : round.Share;
        (round.Errand is null ? ref _secondsOfRounds : ref _secondsOfErrands) += history[_index].Seconds;
        return history[_index++].Tally;
    }

    // Returns false if told to stop.
    private bool Finish(ChainState chain, Round round)
    {
        WarmUpState state = WarmUpState.Of(chain);
        try
        {
            return round.Errand is { } errand
                ? state.IsDone || chain.Index > 0 || RunErrand(errand, chain, round, state)
                : RunTrajectories(chain, round, state);
        }
        catch (OperationCanceledException)
        {
            return false;
        }
    }

    private bool RunTrajectories(ChainState chain, Round round, WarmUpState state)
    {
        while (!state.IsDone)
        {
            long start = Stopwatch.GetTimestamp();
            Trajectory? trajectory = state.IsSettled || Begin(chain, round, state) ? Advance(chain, round, state.Tally) : null;
            state.Tally.Add(MotionReadings.Seconds, Stopwatch.GetElapsedTime(start).TotalSeconds);
            state.IsDone = trajectory is null || HasEnough(state.Tally, round);
            if (!keepGoing(new WarmUpProgress(round.Stage, chain.FlowTime, trajectory)))
            {
                return false;
            }
        }

        return true;
    }

    private bool RunErrand(Errand errand, ChainState chain, Round round, WarmUpState state)
    {
        long start = Stopwatch.GetTimestamp();
        bool goesOn = true;
        double? allowed = ErrandShare * budget.Seconds is { } kept ? Math.Max(kept - _secondsOfErrands, LeastPartOfErrand * kept) : null;
        bool HasLasted(double? seconds) => sampler.Lattice.Communicator.Any(Stopwatch.GetElapsedTime(start).TotalSeconds > seconds);
        bool HasTime(Update update)
        {
            goesOn = goesOn && keepGoing(new WarmUpProgress(round.Stage, update.FlowTime, update.Trajectory));
            return goesOn || !HasLasted(Watch.SecondsToFinish)
                ? !HasLasted(allowed)
                : throw new OperationCanceledException();
        }

        (state.Tally, state.IsDone) = (Watch.Run(chain, () => errand.Run(sampler, round.Settings, chain, HasTime)), true);
        state.Tally.Add(MotionReadings.Seconds, Stopwatch.GetElapsedTime(start).TotalSeconds);
        return goesOn;
    }

    // Brings the chain to the round's surface. Returns whether it is to make trajectories there.
    private bool Begin(ChainState chain, Round round, WarmUpState state)
    {
        bool isSkipped = round.IsThermalisation && chain.IsThermalised;
        bool hasArrived = isSkipped || Watch.Run(chain, () => sampler.Transition.Settle(chain));
        state.IsSettled = true;
        if (isSkipped)
        {
            LookAtRealPart(chain, round, state.Tally);
            return false;
        }

        if (!hasArrived)
        {
            state.Tally.Add(MotionReadings.Unreachable, 1);
            return false;
        }

        if (HasEnough(state.Tally, round))
        {
            Look(chain, round, state.Tally);
            return false;
        }

        return true;
    }

    private Trajectory Advance(ChainState chain, Round round, Tally tally)
    {
        Update update = Watch.Run(chain, () => sampler.Advance(chain, slack: round.IsLenient ? Round.SlackFor(sampler.Model) : 0));
        MotionReadings.Note(update, tally);
        Look(chain, round, tally);
        return update.Trajectory;
    }

    private void Look(ChainState chain, Round round, Tally tally)
    {
        var sighting = new Sighting(sampler, chain);
        foreach (Instrument instrument in round.Instruments)
        {
            instrument.Read(sighting, tally);
        }
    }

    // Takes the real point nearest to z for a configuration at t = 0, and leaves the chain as it is.
    private void LookAtRealPart(ChainState chain, Round round, Tally tally)
    {
        var copy = new ChainState(chain.Index, sampler.Lattice);
        var field = new FlowField(sampler.Action, sampler.Model.CreateGeometry(sampler.Lattice));
        new Flow(field, StepsForSavedFlow).Run(chain.X, chain.FlowTime, copy.X);
        field.Geometry.NearestReal(copy.X, copy.X);
        Look(copy, round, tally);
        copy.X.Dispose();
    }

    private bool HasEnough(Tally tally, Round round)
    {
        (double made, double sweeps, _) = tally[MotionReadings.Sweeps];
        double work = sweeps * WorkEstimate.OfSweep(sampler.Model);
        bool isEnough = budget.Trajectories is { } total && !round.IsThermalisation
            ? made >= Math.Round(total * (_shareUsed + round.Share)) - Math.Round(total * _shareUsed)
            : made >= round.Share * MostTrajectories || (made >= round.Share * FewestTrajectories && work >= round.Share * budget.Work);
        return (round.Length is { } length ? made >= length : isEnough && made >= round.AtLeast) || IsOutOfTime(tally, round);
    }

    // A round may overrun its share for a few samples. Only a cold start may overrun the limit, since nothing can be tuned on it.
    private bool IsOutOfTime(Tally tally, Round round)
    {
        if (budget.Seconds is not { } limit)
        {
            return false;
        }

        double left = (1 - ErrandShare) * limit - _secondsOfRounds;
        double spent = tally[MotionReadings.Seconds].Sum * chains.Count;
        bool hasSome = tally[MotionReadings.Sweeps].Count >= round.AtLeast / FewestInHaste;
        bool isShareSpent = hasSome && spent >= round.Share * limit;
        bool isAllSpent = (hasSome || !round.IsLenient) && spent >= left;
        return sampler.Lattice.Communicator.Any(isShareSpent || isAllSpent);
    }

    // Summed in the order of the chains, so that the teams do not affect the rounding.
    private Tally Pool(List<ChainState> due)
    {
        bool speaksForTeam = sampler.Lattice.Communicator.Rank == 0;
        Dictionary<int, Tally> own = speaksForTeam ? due.ToDictionary(chain => chain.Index, chain => WarmUpState.Of(chain).Tally) : [];
        return world.Gather(StateJson.Write(own))
            .SelectMany(json => StateJson.Read<Dictionary<int, Tally>>(json) ?? [])
            .OrderBy(chain => chain.Key)
            .Aggregate(new Tally(), (sum, chain) => sum.Plus(chain.Value));
    }
}
