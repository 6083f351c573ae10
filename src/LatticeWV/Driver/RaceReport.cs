using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Driver;

/// <summary>Puts the state of a <see cref="Race"/> into words.</summary>
internal static class RaceReport
{
    public static MethodReport[] Of(IReadOnlyList<Entrant> entrants, RaceRules rules, Entrant? chosen) =>
    [
        .. from entrant in entrants
        let verdict = Judge(entrant, rules, entrant == chosen)
        select new MethodReport(entrant.Method.Id, verdict.Standing, verdict.Reason)
        {
            BidSeconds = Seconds(rules.Price(entrant with { Trial = null })),
            TuningSeconds = Seconds(entrant.Spent > 0 ? entrant.Spent : entrant.Bid.WorkToTune),
            SampleSeconds = entrant.Trial is null ? null : Seconds(rules.Price(entrant)),
            RowsPerSample = Known(entrant.Trial?.RowsPerSample),
            AveragePhase = Known(entrant.Trial?.AveragePhase),
        },
    ];

    private static (Standing Standing, string Reason) Judge(Entrant entrant, RaceRules rules, bool isChosen)
    {
        string price = Wording.Work(rules.Price(entrant)), tuning = Wording.Work(entrant.Bid.WorkToTune);
        (Standing standing, string reason) = entrant switch
        {
            { Bid.IsRefusal: true } => (Standing.Unsuited, entrant.Bid.Reason),
            { Fits: false } => (Standing.TooDear, "It needs more memory than a worker has."),
            { Failure: { } failure } => (Standing.Failed, failure),
            { Trial: null, Method.IsExact: false } => (Standing.NotTried, "It is not exact, and comes only where all else is too slow."),
            { Trial: null } when !rules.IsAffordable(entrant) => (Standing.TooDear, $"Its {tuning} of tuning are more than can be spared."),
            { Trial: null } => (Standing.NotTried, $"It bid {price} a sample, after {tuning} of tuning. {entrant.Bid.Reason}"),
            { Starts.Split: { } split } => (Standing.Trapped, $"A dispersed start stayed apart from its chain in {split.Column}."),
            { Trial.IsFrozen: true } => (Standing.Trapped, "Its winding never changed, though other sectors have weight."),
            { Trial: { HasSignal: false } trial } => (Standing.NoSignal, $"Its average phase did not stand out in {trial.Rows} rows."),
            { Trial: { } trial } => (Standing.Dearer, $"A sample costs {price}, at an average phase of {trial.AveragePhase:g2}."),
        };
        return (isChosen ? Standing.Chosen : standing, reason);
    }

    private static double? Seconds(double work) => Known(work * WorkEstimate.SecondsPerWork);

    private static double? Known(double? value) => value is { } number && double.IsFinite(number) ? Round.Tidy(number) : null;
}
