using LatticeWV.Methods;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Driver;

/// <summary>
/// method = "auto". Every method bids, and those that could win are tuned and measured in turn, the cheapest first. If the leader's
/// starts disagree, the next one takes over. Prices are counted work. The clock says only how much can be spared for polish and for rivals.
/// </summary>
/// <param name="fits">Whether a worker has room for a method.</param>
/// <param name="check">Compares a method that is not exact with one that is, and throws unless they agree.</param>
internal sealed class Race(Tuner tuner, Plan thermalised, Func<SamplingMethod, bool> fits, Func<SamplingMethod, Plan, CrossCheck?> check)
{
    private readonly Dictionary<SamplingMethod, Plan> _plans = [];
    private List<Entrant> _entrants = [];
    private Plan _real = thermalised;

    /// <summary>What each method has shown so far.</summary>
    public IReadOnlyList<MethodReport> Report(Entrant? chosen) => RaceReport.Of(_entrants, Rules, chosen);

    private RaceRules Rules => new(_entrants, _real.Budget, Outlook.WorkOfPlainRow);

    private Outlook Outlook => new(_real.Model, _real.Given, _real.PlainHmc.Stride.Steps)
    {
        NeedsHeat = _real.Heat > 1,
        FlowedLogPenalty = _entrants.Where(one => one.Method.Flows).Min(one => one.Trial?.LogPenalty) ?? 0,
    };

    /// <exception cref="TuningFailedException">No method can be tuned.</exception>
    public (Entrant Winner, Plan Plan) Run()
    {
        _real = tuner.WithHeat(_real);
        _entrants = [.. MethodCatalogue.All.Select(method => new Entrant(method, BidOf(method)) { Fits = fits(method) })];
        while (Rules.Next() is var (entrant, turn))
        {
            double before = _real.Rounds.Work;
            Entrant after = Take(entrant, turn);
            _entrants[_entrants.IndexOf(entrant)] = after with { Spent = entrant.Spent + _real.Rounds.Work - before };
            _entrants = _entrants.ConvertAll(one => one.Trial is null ? one with { Bid = BidOf(one.Method) } : one);
        }

        return Rules.Best() is { } winner
            ? (winner, _plans[winner.Method])
            : throw new TuningFailedException($"No method can sample this model:\n  {string.Join("\n  ", Report(chosen: null))}");
    }

    // A flow that has proved longer than one method hoped is as long for the dearer ones. What they overspend may go into a solver.
    private Bid BidOf(SamplingMethod method)
    {
        Bid bid = MethodCatalogue.BidOf(method, Outlook);
        double? excess = _entrants.Where(one => method.Flows && one.Method.Flows && one.Bid.WorkPerRow <= bid.WorkPerRow)
            .Min(one => one.Trial?.WorkPerRow / one.Bid.WorkPerRow);
        return excess > 1 ? bid with { WorkPerRow = excess.Value * bid.WorkPerRow } : bid;
    }

    private Entrant Take(Entrant entrant, Turn turn)
    {
        SamplingMethod method = entrant.Method;
        try
        {
            if (turn == Turn.Finish)
            {
                Plan leading = _plans[method] with { Starts = _real.Starts };
                CrossCheck? crossCheck = check(method, leading);
                (_plans[method], Trial? confirmed, StartsReport starts) = tuner.Finish(method, leading, entrant.Trial);
                _real = starts.Split is null ? _real : _real with { Starts = starts };
                return entrant with { Trial = confirmed, Starts = starts, CrossCheck = crossCheck };
            }

            double allowance = Rules.IsAffordable(entrant) ? Rules.Allowance(entrant) : double.PositiveInfinity;
            Plan plan = turn == Turn.Tune
                ? tuner.Required(method, _real with { WorkLimit = _real.Rounds.Work + allowance }, entrant.Bid)
                : _plans[method];
            int rows = (int?)(RaceRules.Growth * entrant.Trial?.Rows) ?? plan.AtLeast(Trial.FewestRows);
            (_plans[method], Trial trial) = Tuner.Try(method, plan, rows);
            return entrant with { Trial = trial };
        }
        catch (TuningFailedException failure)
        {
            return entrant with { Failure = failure.Message };
        }
    }
}
