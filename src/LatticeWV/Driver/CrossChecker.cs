using LatticeWV.Analysis;
using LatticeWV.Lattices;
using LatticeWV.Methods;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Driver;

/// <summary>Runs a method that is not exact and one that is, on a lattice of the same model that is small enough for both.</summary>
/// <param name="roundsFor">Rounds on chains of their own, under a name and with a budget.</param>
internal sealed class CrossChecker(SamplingMethod doubtful, Plan tuned, Func<string, WarmUpBudget, Rounds> roundsFor)
{
    // Of the run's work, within these core-seconds for each chain that has a worker.
    private const double Share = 0.1, FewestSeconds = 1, MostSeconds = 600;

    // A lattice is tried if the check can pay for so many rows on its real surface, and the smallest even for a tenth of them.
    private const int RowsToAfford = 1000;

    // A model with more real variables is checked on a smaller lattice, if it has one.
    private const int MostOfOwnLattice = 128;

    // An exact method with a larger penalty makes way for the next, if that can be paid for.
    private const double MildPenalty = 10;

    // Of the first observable: the exact method's error, over the scatter of the other's single rows.
    private const double LargestErrorInScatter = 1.0 / 3;

    private const int MostObservables = 8, FewestRows = 256, MostRows = 1 << 20, MostRowsOfTrial = 2048;
    private const double ShareOfTrial = 1.0 / 16;

    private readonly WarmUpBudget _budget = BudgetOf(tuned);

    private double Work => _budget.Work;

    public CrossCheck Run()
    {
        Model[] lattices = Lattices(tuned.Model);
        foreach (Model small in lattices)
        {
            double rows = Work / Outlook.Guess(small, new SamplerWishes()).WorkOfPlainRow;
            if (rows > RowsToAfford / (small == lattices[^1] ? 10 : 1) && CheckOn(small) is { } check)
            {
                return check;
            }
        }

        return new CrossCheck(lattices[^1].Extents, Comparisons: []) { IsOnOwnLattice = lattices[^1] == tuned.Model };
    }

    private static WarmUpBudget BudgetOf(Plan plan)
    {
        (int chains, int workers) = (plan.Budget.Chains, plan.Budget.Workers);
        double seconds = Share * plan.Budget.WorkOfRun(plan.WorkPerTrajectory) * plan.Budget.SecondsPerWork / workers;
        double slowness = plan.Budget.Slowness;
        TimeSpan time = TimeSpan.FromSeconds(Math.Clamp(seconds, FewestSeconds * slowness, MostSeconds * slowness));
        return new WarmUpBudget(Trajectories: null, time) { Chains = chains, Workers = Math.Min(chains, workers), Slowness = slowness };
    }

    // The largest first. Time keeps four slices, as two have no sign problem.
    private static Model[] Lattices(Model model)
    {
        int[] Within(int time, int space) =>
            [.. model.Extents.Select((extent, direction) => Math.Min(extent, direction == 0 ? time : space))];
        Model[] smaller =
        [
            .. ((int[][])[Within(model.Extents.Count > 2 ? 4 : 8, 4), Within(4, 4), Within(4, 2)])
                .Where(extents => !extents.SequenceEqual(model.Extents) && !model.NeedsFlow)
                .DistinctBy(extents => Box.VolumeOf(extents))
                .Select(model.OnLattice)
                .OfType<Model>(),
        ];
        return model.Dimension <= MostOfOwnLattice || smaller is [] ? [model, .. smaller] : smaller;
    }

    private static Quote? PartOf(ComplexEstimate mean, bool isImaginary) => (isImaginary ? mean.Im : mean.Re).Quoted;

    // Null if no exact method has a signal there.
    private CrossCheck? CheckOn(Model small)
    {
        (int Index, Observable Item)[] observables =
            [.. small.Observables.Index().Where(one => one.Item.Separation is null).Take(MostObservables)];
        var meter = new MeanMeter([.. observables.Select(one => (Func<Measurement, Complex>)(row => row.Observables[one.Index]))]);
        var tuner = new Tuner();
        try
        {
            Rounds rounds = roundsFor($"check on {string.Join('x', small.Extents)}", _budget);
            Plan real = Tuner.Thermalise(rounds, small, new SamplerWishes(), isBrief: false);
            if (BestExact(tuner, real) is not { } best)
            {
                return null;
            }

            // On its own lattice, a run that the input names will speak for itself.
            bool isOwn = small == tuned.Model, waitsForRun = isOwn && tuned.Given.Method == doubtful.Id;
            Tally exact = Measure(best, meter, share: waitsForRun ? 1 : 0.5);
            Plan named = real with { Given = new SamplerWishes { Method = doubtful.Id } };
            Tally other = Measure(Try(tuner, doubtful, named, Trial.FewestRows), meter, share: waitsForRun ? 0 : 0.25);
            double scatter = Math.Sqrt(MeanMeter.Scatter(other, quantity: 0).Variance);
            IEnumerable<Comparison> comparisons =
                from one in observables.Index()
                from isImaginary in (bool[])[false, true]
                let truth = PartOf(meter.Mean(exact, one.Index), isImaginary)
                where truth is not null
                select new Comparison(one.Item.Item.Name, isImaginary, truth, PartOf(meter.Mean(other, one.Index), isImaginary));
            return new CrossCheck(small.Extents, [.. comparisons], best.Method.Id)
            {
                IsOnOwnLattice = isOwn,
                BrokeDown = other[MotionReadings.Failure].Sum > 0,
                IsTooRough = meter.Mean(exact, quantity: 0).Re.Error > LargestErrorInScatter * scatter + Ratio.Rounding,
            };
        }
        catch (TuningFailedException)
        {
            return null;
        }
    }

    private Tried? BestExact(Tuner tuner, Plan real)
    {
        var outlook = new Outlook(real.Model, real.Given, real.PlainHmc.Stride.Steps);
        var bids = MethodCatalogue.All.Where(method => method.IsExact)
            .Select(method => (Method: method, Bid: MethodCatalogue.BidOf(method, outlook)));
        List<Tried> sound = [];
        double limit = real.Rounds.Work + Work / 2;
        foreach ((SamplingMethod method, Bid bid) in bids.Where(one => !one.Bid.IsRefusal).OrderBy(one => one.Bid.WorkToTune))
        {
            if (sound.Any(one => one.Trial.Penalty < MildPenalty) || real.Rounds.Work + bid.WorkToTune > limit)
            {
                break;
            }

            try
            {
                int rows = (int)Math.Clamp(ShareOfTrial * Work / bid.WorkPerRow, Trial.FewestRows, MostRowsOfTrial);
                Tried tried = Try(tuner, method, real with { WorkLimit = limit }, rows);
                sound.AddRange(tried.Trial is { HasSignal: true, IsFrozen: false } ? [tried] : []);
            }
            catch (TuningFailedException)
            {
                // The next one takes over.
            }
        }

        return sound.MinBy(one => one.Trial.WorkPerRow * one.Trial.RowsPerSample);
    }

    private static Tried Try(Tuner tuner, SamplingMethod method, Plan real, int rows)
    {
        Plan plan = tuner.Required(method, real, MethodCatalogue.LikelyBid(method, Outlook.Guess(real.Model, real.Given)));
        (plan, Trial trial) = Tuner.Try(method, plan, rows);
        return new Tried(method, plan, trial);
    }

    // With a wall time, a slow machine makes the check less precise, but never drops it.
    private Tally Measure(Tried tried, MeanMeter meter, double share)
    {
        (_, Plan plan, Trial trial) = tried;
        double workByClock = tuned.Budget.WallTime is null ? 0 : trial.SecondsPerRow / _budget.SecondsPerWork;
        double rows = Math.Clamp(share * Work / Math.Max(trial.WorkPerRow, workByClock), FewestRows, MostRows);
        int length = plan.LengthFor((int)rows);
        return plan.Rounds.Run(plan.Walk(length, meter) with { Stage = "checking against an exact method", Settling = length / 16 });
    }

    private sealed record Tried(SamplingMethod Method, Plan Plan, Trial Trial);
}
