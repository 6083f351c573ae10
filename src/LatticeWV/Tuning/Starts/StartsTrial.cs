using LatticeWV.Lattices;
using LatticeWV.Sampling;
using LatticeWV.Sampling.Monitoring;

namespace LatticeWV.Tuning.Starts;

/// <summary>The stage of warm-up that looks for regions which a method's chain cannot reach, by starting other chains there.</summary>
/// <param name="real">Plain HMC on the real surface, or on the one that stands in for it, which prepares the starts.</param>
internal sealed class StartsTrial(TuningContext context, TunedSettings real) : Errand
{
    private const int UsualStarts = 6, FewestStarts = 2;

    // A run.warmup below this asks for speed, and gets no starts unless sampler.starts does.
    private const int ShortestWarmUp = 25;

    // After the fewest starts, more are tried until they have taken this share of warm-up's work or trajectories.
    private const double Share = 0.25;

    private static readonly Reading Tried = new("starts"), Apart = new("apart");

    private readonly Landmark[] _landmarks = Landmarks.Of(context.Model.Observables);
    private readonly WarmUpBudget _budget = context.Rounds.Budget;

    /// <summary>The updates that a start gets to join the chain. A barrier that is passed more seldom needs a remedy.</summary>
    public int Patience { get; init; } = 96;

    /// <summary>Whether the variables themselves must agree too. They need not where a symmetry relates the regions.</summary>
    public bool ComparesVariables { get; init; }

    private int Wanted => context.Given.Starts ?? (_budget.Trajectories < ShortestWarmUp ? 0 : UsualStarts);

    /// <summary>Whether a report bears out the settings, as far as the input lets them be tried.</summary>
    public bool IsPassed(StartsReport report) => report.Split is null && report.Tried >= Math.Min(Wanted, FewestStarts);

    public StartsReport Try(TunedSettings settings)
    {
        if (Wanted == 0)
        {
            return new StartsReport(Tried: 0, Split: null);
        }

        Tally tally = context.Rounds.Run(new Round("comparing dispersed starts", settings, [], Share: 0) { Errand = this });
        Split? split = tally.RecordsOf(Apart) is [[double landmark, double home, double stray], ..]
            ? new Split(_landmarks.ElementAtOrDefault((int)landmark)?.Name, Round.Tidy(home), Round.Tidy(stray))
            : null;
        return new StartsReport((int)tally[Tried].Count, split);
    }

    public override Tally Run(Sampler sampler, TunedSettings settings, ChainState chain, Func<Update, bool> hasTime)
    {
        Tally tally = new();
        using var home = new Walker(sampler, number: 0, _landmarks, ComparesVariables);
        home.Chain.SetPosition(chain.Replicas, chain.FlowTimes);
        if (!sampler.Transition.Settle(home.Chain))
        {
            return tally;
        }

        bool isFlowed = settings.SpellOut(context.Given).FlowTime is not [0];
        var dispersal = new Dispersal(sampler, SizeOfVariables(sampler, home.Chain));
        long sweeps = sampler.Action.Sweeps, flowedUpdates = 0;
        bool isInTime = true;
        bool Note(Update update) => isInTime = hasTime(update);
        for (int start = 0; start < Wanted && isInTime && !IsSpent(tally, sampler.Action.Sweeps - sweeps, flowedUpdates); start++)
        {
            using var stray = new Walker(sampler, number: 1 + start, _landmarks, ComparesVariables);
            sampler.Configure(real);
            bool isPlaced = dispersal.Place(stray, start, Note)
                && (!isFlowed || (dispersal.Roam(stray, start, Note) && dispersal.Lift(stray, settings, Note)));
            sampler.Configure(settings);
            if (!isPlaced)
            {
                continue;
            }

            var meeting = new Meeting(home, stray, Array.IndexOf(_landmarks, Landmarks.Action), Note);
            (int Landmark, double Home, double Stray)? apart = meeting.Run(Patience, mustMove: isFlowed);
            tally.Add(Tried, meeting.IsConclusive ? 1 : double.NaN);
            flowedUpdates += isFlowed ? stray.Path.Count : 0;
            if (apart is var (landmark, atHome, astray))
            {
                tally.Record(Apart, [landmark, atHome, astray]);
                break;
            }
        }

        return tally;
    }

    private static double SizeOfVariables(Sampler sampler, ChainState chain)
    {
        using Field z = sampler.Lattice.Borrow();
        sampler.Transition.Flow(chain, z);
        return sampler.Model.CreateGeometry(sampler.Lattice).SizeOf(z) / Math.Sqrt(sampler.Model.Variables);
    }

    private bool IsSpent(Tally tally, long sweeps, long flowedUpdates) =>
        context.Given.Starts is null && tally[Tried].Count >= FewestStarts
        && (flowedUpdates > Share * _budget.Trajectories || sweeps * WorkEstimate.OfSweep(context.Model) > Share * _budget.Work);
}
