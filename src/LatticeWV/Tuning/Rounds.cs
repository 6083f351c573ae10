using LatticeWV.Lattices;
using LatticeWV.Sampling;

namespace LatticeWV.Tuning;

/// <summary>
/// Runs the rounds of warm-up on every chain and pools what they saw. A round that is in the history is answered from there,
/// and only chains that missed it run it. So a restart retraces all decisions, and goes on where it stopped. Collective over the world.
/// </summary>
internal sealed class Rounds
{
    private readonly Sampler _sampler;
    private readonly ICommunicator _world;
    private readonly (ChainState Chain, WarmUpState State)[] _chains;
    private readonly List<RoundResult> _history;
    private readonly WarmUpBudget _budget;
    private Sampler? _small;
    private Round? _latest;

    /// <param name="chains">Those of this worker's team that take part.</param>
    /// <param name="known">Its chains that may know of earlier rounds.</param>
    /// <param name="part">The name under which chains keep their <see cref="WarmUpState"/>.</param>
    public Rounds(
        Sampler sampler,
        IEnumerable<ChainState> chains,
        IEnumerable<ChainState> known,
        ICommunicator world,
        WarmUpBudget budget,
        string part)
    {
        (_sampler, _world, _budget, Budget) = (sampler, world, budget, budget);
        _chains = [.. chains.Select(chain => (chain, chain.Part<WarmUpState>(part)))];

        HasColdChains = world.Any(known.Any(chain => !chain.IsThermalised));

        // Chains are saved one by one, so some may know of more rounds than others.
        List<RoundResult> own = known.Select(chain => chain.Part<WarmUpState>(part).History).MaxBy(history => history.Count) ?? [];
        bool isLongest = world.Max(own.Count) == own.Count;
        _history = StateJson.Read<List<RoundResult>>(world.First(isLongest ? StateJson.Write(own) : null)) ?? [];
    }

    /// <summary>Asked whenever the chains can be saved. A team's workers must answer alike.</summary>
    public Func<WarmUpProgress, bool> KeepGoing { get; init; } = _ => true;

    public MoveWatch? Watch { get; init; }

    /// <summary>Whether every round runs on a small chain of its own, as those on a <see cref="Miniature"/> do.</summary>
    public bool IsApart { get; init; }

    /// <summary>That on which the next decision rests.</summary>
    public WarmUpBudget Budget { get; private set; }

    /// <summary>False if every chain began from a saved configuration.</summary>
    public bool HasColdChains { get; }

    public int Count { get; private set; }

    /// <summary>The counted work of all chains in the rounds so far.</summary>
    public double Work { get; private set; }

    public double Seconds { get; private set; }

    /// <summary>The stage of the last round that was begun.</summary>
    public string? Stage => _latest?.Stage;

    /// <exception cref="OperationCanceledException">A team was told to stop.</exception>
    public Tally Run(Round round)
    {
        uint fingerprint = (_latest = round).Fingerprint();
        if (Count < _history.Count && _history[Count].Fingerprint != fingerprint)
        {
            _history.RemoveRange(Count, _history.Count - Count);
            Array.ForEach(Array.FindAll(_chains, one => one.State.Round >= Count), one => one.State.Begin(Count));
        }

        Array.ForEach(_chains, one => one.State.History = _history);
        (ChainState Chain, WarmUpState State)[] due = Array.FindAll(_chains, one => one.State.Round == Count);
        if (_world.Any(!TryFinish(round, Array.FindAll(due, one => one.Chain.Index < round.Chains))))
        {
            throw new OperationCanceledException();
        }

        if (Count == _history.Count)
        {
            double seconds = _world.Max(due.Sum(one => one.State.Progress.Tally[MotionReadings.Seconds].Sum));
            _history.Add(new RoundResult(fingerprint, seconds, Pool(due), _budget));
        }

        Array.ForEach(due, one => one.State.Begin(Count + 1));
        RoundResult result = _history[Count++];
        (Work, Seconds) = (Work + result.Tally[MotionReadings.Work].Sum, Seconds + result.Seconds);
        Budget = IsApart ? _budget : (result.Budget ?? _budget).After(Work, Seconds);
        return result.Tally;
    }

    /// <summary>
    /// After a stop, the time until so much work is done in all, and at least until so many trajectories like the latest have followed
    /// this round. It goes by the speed seen so far.
    /// </summary>
    public double SecondsUntil(double work, double trajectories)
    {
        Tally open = Tally.Total(_chains.Select(one => one.State.Progress.Tally));
        (Moments made, double teams) = (open[MotionReadings.Work], (double)_budget.Chains / Math.Max(1, _chains.Length));
        double done = teams * made.Sum, secondsPerWork = (Seconds + open[MotionReadings.Seconds].Sum) / (Work + done);
        IEnumerable<Moments> seen = _history.Take(Count).Select(past => past.Tally[MotionReadings.Work]).Append(made);
        double latest = seen.LastOrDefault(one => one.Count > 0).MeanOr(0);
        double ofRound = (double)Math.Min(_budget.Chains, _latest?.Chains ?? 0) * (_latest?.Length + _latest?.Settling ?? 0);
        double left = Math.Max(work - Work, latest * (ofRound + trajectories)) - done;
        return left * (double.IsFinite(secondsPerWork) ? secondsPerWork : WorkEstimate.SecondsPerWork / _budget.Workers);
    }

    // Returns false if told to stop.
    private bool TryFinish(Round round, (ChainState Chain, WarmUpState State)[] due)
    {
        Func<ChainState, WarmUpState, WarmUpProgress>? next = null;
        try
        {
            foreach ((ChainState chain, WarmUpState state) in due)
            {
                while (!state.Progress.IsDone)
                {
                    if (!KeepGoing((next ??= MovesOf(round))(chain, state)))
                    {
                        return false;
                    }
                }
            }

            return true;
        }
        catch (OperationCanceledException)
        {
            return false;
        }
    }

    private Func<ChainState, WarmUpState, WarmUpProgress> MovesOf(Round round)
    {
        if (round.Model is not Miniature && !IsApart)
        {
            var moves = new RoundMoves(_sampler, round);
            return (chain, state) => moves.Next(chain, state.Progress, Watch);
        }

        _small = _small?.Model.Extents.SequenceEqual(round.Model.Extents) is true
            ? _small
            : new Sampler(round.Model, round.Model.CreateLattice(), _sampler.Seed);
        var small = new MiniatureMoves(_small, _sampler.Lattice.Communicator, round);
        return (chain, state) => small.Next(chain.Index, state);
    }

    // Summed in the order of the chains, so that the teams do not affect the rounding. One worker does it, and tells the others.
    private Tally Pool((ChainState Chain, WarmUpState State)[] due)
    {
        bool speaksForTeam = _sampler.Lattice.Communicator.Rank == 0;
        Dictionary<int, Tally> own = speaksForTeam ? due.ToDictionary(one => one.Chain.Index, one => one.State.Progress.Tally) : [];
        if (_world.Size == 1)
        {
            return InOrder(own);
        }

        string[] all = _world.Gather(StateJson.Write(own));
        Tally Total() => InOrder(all.SelectMany(json => StateJson.Read<Dictionary<int, Tally>>(json) ?? []));
        return StateJson.Read<Tally>(_world.First(_world.Rank == 0 ? StateJson.Write(Total()) : null)).Tuned();

        static Tally InOrder(IEnumerable<KeyValuePair<int, Tally>> chains) =>
            Tally.Total(chains.OrderBy(chain => chain.Key).Select(chain => chain.Value));
    }
}
