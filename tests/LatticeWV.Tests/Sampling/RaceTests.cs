using LatticeWV.Driver;
using LatticeWV.Methods;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Tests.Sampling;

/// <summary>Whose turn it is, among made-up bids and trials. Work is in seconds here, and the run has 100 of them.</summary>
public class RaceTests
{
    private const double Second = 1 / WorkEstimate.SecondsPerWork;

    private static readonly WarmUpBudget Budget = new(null, TimeSpan.FromSeconds(100), AreRowsFree: true);
    private static readonly StartsReport Joined = new(Tried: 2, Split: null), Apart = new(Tried: 2, new Split("x_re", -1, 1));
    private static readonly Entrant Plain = Bidding(Method.Reweighting, 1e-4), Flowed = Bidding(Method.GtHmc, 1e-2);

    [Test]
    public void The_cheapest_bid_is_tried_first() => Assert.That(Next(Flowed, Plain), Is.EqualTo((Method.Reweighting, Turn.Tune)));

    [Test]
    public void A_price_that_no_bid_can_beat_ends_the_race()
    {
        Assert.That(Next(Measured(Plain, penalty: 50), Flowed), Is.EqualTo((Method.Reweighting, Turn.Finish)));
        Assert.That(Next(Measured(Plain, penalty: 50) with { Starts = Joined }, Flowed), Is.Null);
    }

    [Test]
    public void A_dear_price_lets_a_rival_in() => Assert.That(Next(Measured(Plain, penalty: 2000), Flowed), Is.EqualTo((Method.GtHmc, Turn.Tune)));

    [Test]
    public void A_trial_without_a_signal_goes_on_only_while_it_could_win()
    {
        Assert.That(Next(Measured(Plain, penalty: 10, hasSignal: false), Flowed), Is.EqualTo((Method.Reweighting, Turn.TryLonger)));
        Assert.That(Next(Measured(Plain, penalty: 500, hasSignal: false), Flowed), Is.EqualTo((Method.GtHmc, Turn.Tune)));
    }

    [Test]
    public void The_next_takes_over_from_a_leader_whose_starts_disagree()
    {
        Entrant trapped = Measured(Plain, penalty: 1) with { Starts = Apart }, sound = Measured(Flowed, penalty: 2) with { Starts = Joined };
        Assert.That(Next(trapped, Flowed), Is.EqualTo((Method.GtHmc, Turn.Tune)));
        Assert.That(Rules(trapped, sound).Best(), Is.EqualTo(sound));
    }

    [Test]
    public void A_tuning_of_many_runs_is_not_begun_unasked()
    {
        Entrant hopeless = Measured(Plain, penalty: 1e9, hasSignal: false), dense = Bidding(Method.GtHmc, seconds: 60);
        Assert.That(Next(hopeless, dense), Is.EqualTo((Method.Reweighting, Turn.Finish)));
        Assert.That(Next(hopeless, Flowed with { Fits = false }), Is.EqualTo((Method.Reweighting, Turn.Finish)));
    }

    [Test]
    public void A_trial_does_not_take_the_whole_run_for_the_sake_of_a_rival_that_could_not_use_it()
    {
        Entrant brief = Measured(Plain, penalty: 1000, hasSignal: false), lengthy = Measured(Plain, penalty: 6000, hasSignal: false);
        Entrant forlorn = Bidding(Method.GtHmc, seconds: 2);
        Assert.That(Next(brief, forlorn), Is.EqualTo((Method.Reweighting, Turn.TryLonger)));
        Assert.That(Next(lengthy, forlorn), Is.EqualTo((Method.Reweighting, Turn.Finish)));
        Assert.That(Next(lengthy, Flowed), Is.EqualTo((Method.GtHmc, Turn.Tune)));
    }

    [Test]
    public void A_dear_tuning_does_not_cut_its_trial_short()
    {
        Entrant tuned = Measured(Bidding(Method.PullbackHmc, seconds: 0.02), penalty: 2, hasSignal: false) with { Spent = 20 * Second };
        Assert.That(Next(tuned, Bidding(Method.Langevin, seconds: 1e-4)), Is.EqualTo((Method.PullbackHmc, Turn.TryLonger)));
    }

    [Test]
    public void A_rival_that_is_out_of_time_must_hope_for_more_than_the_trial_does()
    {
        Entrant hope = Measured(Bidding(Method.PullbackHmc, seconds: 0.02), penalty: 30, hasSignal: false);
        hope = hope with { Trial = hope.Trial! with { LogPenalty = 6 } };
        Assert.That(Next(hope, Bidding(Method.GtHmc, seconds: 2)), Is.EqualTo((Method.PullbackHmc, Turn.Finish)));
    }

    [Test]
    public void A_short_tuning_does_not_bring_in_dear_rows()
    {
        Entrant hopeless = Measured(Plain, penalty: 1e9, hasSignal: false), pullback = Bidding(Method.PullbackHmc, seconds: 0.003);
        pullback = pullback with { Bid = pullback.Bid with { RowsToTune = 1000 } };
        Assert.That(Next(hopeless, Flowed, pullback), Is.EqualTo((Method.PullbackHmc, Turn.Tune)));
    }

    private static Entrant Bidding(Method method, double seconds) =>
        new(MethodCatalogue.Of(new SamplerWishes { Method = method }), new Bid(seconds * Second, RowsToTune: 100, "It bids."));

    private static Entrant Measured(Entrant entrant, double penalty, bool hasSignal = true) =>
        entrant with { Trial = new Trial(Rows: 16 * penalty, entrant.Bid.WorkPerRow, penalty, hasSignal) };

    private static RaceRules Rules(params Entrant[] entrants) => new(entrants, Budget, Plain.Bid.WorkPerRow);

    private static (Method, Turn)? Next(params Entrant[] entrants) =>
        Rules(entrants).Next() is var (entrant, turn) ? (entrant.Method.Id, turn) : null;
}
