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

    private const int MostObservables = 8, FewestRows = 256, MostRows = 1 << 20;

    private readonly WarmUpBudget _budget = BudgetOf(tuned);

    // It remembers the stages that methods share, on one lattice.
    private Tuner _tuner = new();

    private double Work => _budget.Work;

    public CrossCheck Run()
    {
        Model[] lattices = [.. Lattices(tuned.Model)];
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
        double seconds = Share * plan.Budget.WorkOfRun(plan.WorkPerTrajectory) * WorkEstimate.SecondsPerWork / workers;
        TimeSpan time = TimeSpan.FromSeconds(Math.Clamp(seconds, FewestSeconds, MostSeconds));
        return new WarmUpBudget(Trajectories: null, time) { Chains = chains, Workers = Math.Min(chains, workers) };
    }

    // The largest first. Time keeps four slices, as two have no sign problem.
    private static IEnumerable<Model> Lattices(Model model)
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

    // Null if no exact method has a signal there.
    private CrossCheck? CheckOn(Model small)
    {
        Rounds rounds = roundsFor($"check on {string.Join('x', small.Extents)}", _budget);
        (int Index, Observable Item)[] observables =
            [.. small.Observables.Index().Where(one => one.Item.Separation is null).Take(MostObservables)];
        var meter = new MeanMeter([.. observables.Select(one => (Func<Measurement, Complex>)(row => row.Observables[one.Index]))]);
        _tuner = new Tuner();
        Tally Measure(Plan plan, double work)
        {
            int length = plan.LengthFor((int)Math.Clamp(work / plan.WorkPerTrajectory, FewestRows, MostRows));
            return rounds.Run(plan.Walk(length, meter) with { Stage = "checking against an exact method", Settling = length / 16 });
        }

        try
        {
            Plan real = Tuner.Thermalise(rounds, small, new SamplerWishes(), isBrief: false);
            if (BestExact(real) is not var (method, exactPlan))
            {
                return null;
            }

            // On its own lattice a run that the input names will speak for itself.
            bool isOwn = small == tuned.Model, waitsForRun = isOwn && tuned.Given.Method == doubtful.Id;
            Tally exact = Measure(exactPlan, waitsForRun ? Work : Work / 2);
            Plan named = real with { Given = new SamplerWishes { Method = doubtful.Id } };
            Tally? other = waitsForRun ? null : Measure(Tuned(doubtful, named), Work / 4);
            IEnumerable<Comparison> comparisons =
                from one in observables.Index()
                from isImaginary in (bool[])[false, true]
                let part = (Func<Tally, Quote?>)(tally => (meter.Mean(tally, one.Index) is var (re, im) && isImaginary ? im : re).Quoted)
                let truth = part(exact)
                where truth is not null
                select new Comparison(one.Item.Item.Name, isImaginary, truth, other is null ? null : part(other));
            return new CrossCheck(small.Extents, [.. comparisons], method.Id)
            {
                IsOnOwnLattice = isOwn,
                BrokeDown = other?[MotionReadings.Failure].Sum > 0,
            };
        }
        catch (TuningFailedException)
        {
            return null;
        }
    }

    private (SamplingMethod Method, Plan Plan)? BestExact(Plan real)
    {
        var outlook = new Outlook(real.Model, real.Given, real.PlainHmc.Stride.Steps);
        var bids = MethodCatalogue.All.Where(method => method.IsExact)
            .Select(method => (Method: method, Bid: MethodCatalogue.BidOf(method, outlook)));
        List<(SamplingMethod Method, Plan Plan, Trial Trial)> tried = [];
        double limit = real.Rounds.Work + Work / 2;
        foreach ((SamplingMethod method, Bid bid) in bids.Where(one => !one.Bid.IsRefusal).OrderBy(one => one.Bid.WorkToTune))
        {
            if (tried.Any(one => one.Trial.Penalty < MildPenalty) || real.Rounds.Work + bid.WorkToTune > limit)
            {
                break;
            }

            try
            {
                Plan plan = Tuned(method, real with { WorkLimit = limit });
                (plan, Trial trial) = Tuner.Try(method, plan, (int)Math.Clamp(Work / 16 / bid.WorkPerRow, Trial.FewestRows, MostRows));
                tried.AddRange(trial is { HasSignal: true, IsFrozen: false } ? [(method, plan, trial)] : []);
            }
            catch (TuningFailedException)
            {
                // The next one takes over.
            }
        }

        return tried.OrderBy(one => one.Trial.WorkPerRow * one.Trial.RowsPerSample).Select(one => (one.Method, one.Plan))
            .Cast<(SamplingMethod, Plan)?>().FirstOrDefault();
    }

    private Plan Tuned(SamplingMethod method, Plan real) =>
        _tuner.Required(method, real, MethodCatalogue.LikelyBid(method, Outlook.Guess(real.Model, real.Given)));
}
