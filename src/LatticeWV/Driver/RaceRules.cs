using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Driver;

internal enum Turn
{
    /// <summary>Its required stages, and a first trial.</summary>
    Tune,

    /// <summary>A longer trial.</summary>
    TryLonger,

    /// <summary>Its polish and its dispersed starts.</summary>
    Finish,
}

/// <summary>
/// Whose turn it is in the <see cref="Race"/>, from the entrants alone. Each is ranked by the least work that it could still need for
/// the result which the leader would give. A bid is hopeful, and so is a trial without a signal. So once a measured price ranks first,
/// nothing that is left can beat it.
/// </summary>
/// <param name="plainRow">The counted work of a row on the real surface.</param>
internal sealed class RaceRules(IReadOnlyList<Entrant> entrants, WarmUpBudget budget, double plainRow)
{
    /// <summary>Independent samples without a phase. Fewer make no estimate that is worth a run.</summary>
    public const double FewestSamples = 64;

    /// <summary>A run whose length is left open, and that has no wall time, is made long enough for so many.</summary>
    public const double UsualSamples = 400;

    /// <summary>A trial without a signal is made again, so many times longer.</summary>
    public const int Growth = 4;

    // A trial knows a price to about this factor, so a rival must promise more.
    private const double Margin = 1.5;

    // The share of the run that may go into rivals, once there is a result to be had without them.
    private const double ShareOfRivals = 0.25;

    // Without one, a method may take as long to tune as so many rows on the real surface, or ten runs. Beyond that it must be named.
    private const double MostRowsToTune = 3e5;

    private readonly double _leastScatter =
        entrants.Select(one => one.Trial?.Scatter ?? double.NaN).Aggregate(double.NaN, double.MinNumber);

    /// <summary>The penalty beyond which the run's rows give too few samples. A phase above one half always does.</summary>
    private double MostPenalty => Math.Max(4, (budget.Rows ?? (budget.AreRowsFree ? 1e6 : 2000)) / FewestSamples);

    private IEnumerable<Entrant> Running => entrants.Where(one => one is { Failure: null, Bid.IsRefusal: false, Fits: true });

    private IEnumerable<Entrant> WithSignal => Running.Where(one => one.Trial is { HasSignal: true } trial && trial.Penalty <= MostPenalty);

    private Entrant? Leader => WithSignal.Where(one => !one.IsTrapped).MinBy(Price);

    /// <summary>The work for one independent sample without a phase, of the observables as they are on the best surface.</summary>
    public double Price(Entrant entrant) => entrant.Trial is { } trial
        ? trial.WorkPerRow * trial.RowsPerSample * (trial.Scatter > 0 ? trial.Scatter / _leastScatter : 1)
        : entrant.Bid.WorkPerSample * Autocorrelation;

    /// <summary>The work that an entrant may spend on its tuning.</summary>
    public double Allowance(Entrant entrant)
    {
        // Without a wall time nothing hurries, and a chain that is trapped is no result.
        Entrant? fallback = Leader ?? (budget.WallTime is null ? null : WithSignal.MinBy(Price));
        if (fallback is null || !IsInTime(FewestSamples * Price(fallback)))
        {
            return Math.Max(10 * budget.Work, MostRowsToTune * plainRow);
        }

        double run = budget.WallTime is null ? Math.Max(budget.Work, SamplesOf(fallback) * Price(fallback)) : budget.Work;
        return ShareOfRivals * run - entrants.Where(one => one != fallback && one != entrant).Sum(one => one.Spent);
    }

    public bool IsAffordable(Entrant entrant) => entrant.Bid.WorkToTune <= Allowance(entrant);

    /// <summary>Null once nothing more is to be learnt.</summary>
    public (Entrant Entrant, Turn Turn)? Next()
    {
        Entrant[] untried = [.. Running.Where(one => one.Trial is null && one.Bid.Penalty <= MostPenalty && IsAffordable(one))];

        // A trial goes on while there is hope. With no rival in sight, the run itself had better do that.
        double mostOfTrial = untried.Length == 0 ? ShareOfRivals / 2 * budget.Work
            : budget.WallTime is null ? double.PositiveInfinity
            : ShareOfRivals * budget.Work;
        bool HasHope(Entrant one) => one.Trial is { HasSignal: false, IsStuck: false } trial && trial.Penalty < MostPenalty
            && !one.IsTrapped && !IsOutdone(one) && one.Spent + Growth * trial.Rows * trial.WorkPerRow < mostOfTrial;
        Entrant[] open = [.. untried, .. Running.Where(HasHope), .. Leader is { } leader ? [leader] : (Entrant[])[]];

        // One that is trapped counts too: it says so, and would be no check of a method that is not exact.
        bool isExactInTime = open.Concat(WithSignal).Any(one => one.Method.IsExact && IsInTime(WorkFor(one, FewestSamples)));
        double samples = Math.Max(FewestSamples, Leader is null ? 0 : SamplesOf(Leader));
        Entrant? next = open.Where(one => one.Method.IsExact || !isExactInTime).MinBy(one => WorkFor(one, samples));
        next = next is null || IsForlorn(next) ? Best() : next;

        // There may be time to tune only one, so a short tuning must not bring in dear rows.
        Entrant[] ample = [.. untried.Where(one => one.Method.IsExact && IsInTime(WorkFor(one, UsualSamples)))];
        next = next is { Trial: null } && Leader is null ? ample.MinBy(one => WorkFor(one, UsualSamples)) ?? next : next;

        // If all that can take the model is too dear, the cheapest is the only way.
        next ??= Running.Where(one => one.Trial is null).MinBy(one => one.Bid.WorkToTune);
        return next switch
        {
            { Trial: null } => (next, Turn.Tune),
            not null when HasHope(next) => (next, Turn.TryLonger),
            { Starts: null } => (next, Turn.Finish),
            _ => null,
        };
    }

    /// <summary>The one to take if the race ends here: a sound one, else a trapped one, else the best hope, if any.</summary>
    public Entrant? Best() => Leader
        ?? WithSignal.MinBy(Price)
        ?? Running.Where(one => one.Trial is not null && !IsOutdone(one))
            .MinBy(one => one.Trial!.IsStuck ? double.MaxValue : one.Trial.LogPenalty + Math.Log(one.Trial.WorkPerRow));

    /// <summary>The factor that the leader's autocorrelation costs. No rival is expected to do better.</summary>
    private double Autocorrelation =>
        WithSignal.Select(one => Math.Max(1, one.Trial!.RowsPerSample / one.Trial.Penalty)).DefaultIfEmpty(1).Min();

    // Its bid leaves no hope of an estimate in time, and a method without a signal has a better hope.
    private bool IsForlorn(Entrant entrant) => entrant.Trial is null && !IsInTime(WorkFor(entrant, FewestSamples))
        && Best() is { Trial: { HasSignal: false, IsStuck: false } } hope && Price(hope) < Price(entrant);

    // Plain reweighting cannot find a signal before a refinement of it does.
    private bool IsOutdone(Entrant entrant) => entrant.Method.IsReweighting
        && Running.Any(one => one is { Method.RefinesReweighting: true, Trial: not null, IsTrapped: false });

    // A busy machine is no reason to give up exactness, as the run can be resumed.
    private bool IsInTime(double work) => budget.WallTime is null || work <= budget.Work * Math.Max(1, budget.Slowness);

    private double WorkFor(Entrant entrant, double samples) =>
        (entrant.Trial is null ? entrant.Bid.WorkToTune : 0)
        + samples * Price(entrant) * (entrant.Trial is { HasSignal: true } ? 1 : Margin);

    // What the run would give with it.
    private double SamplesOf(Entrant entrant)
    {
        double perSample = entrant.Trial.Tuned().RowsPerSample;
        double byTime = budget.WallTime is null ? double.PositiveInfinity : budget.Work / Price(entrant);
        double usual = budget.WallTime is null ? Math.Max(UsualSamples, 2000.0 * budget.Chains / perSample) : double.PositiveInfinity;
        return Math.Min(byTime, budget.Rows / perSample ?? usual);
    }
}
