using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Methods.Pullback;

/// <summary>Fits the <see cref="Guide"/> by Newton's steps, with J beside it. A step stands unless fresh rows refute it.</summary>
internal static class GuideStage
{
    private const string Name = "fitting the guide";

    // The best guide lies along a curved valley, which takes many short steps.
    private const int MostRounds = 10;

    // A fit on n rows leaves a share (parameters/n) too much of σ². More than the fewest are taken where they are cheap.
    private const int FewestRowsPerParameter = 5, MostRowsPerParameter = 12;

    // A fit takes some rounds. If the fewest rows of one take more than this share, the run is too short to gain from it.
    private const double LargestShareOfRun = 0.06;

    // Of a run whose length is left open.
    private const int UsualRows = 2000;

    // A shorter run.warmup asks for speed, and gets a guide only if it asks for that too.
    private const int ShortestWarmUp = 100;

    // The parameters are nearly collinear. A far step along such a direction gains little, and roughens U and J. So a step θ is
    // charged this times |θ|², in the unit of σ², and no factor changes by more than the second number.
    private const double PriceOfChange = 0.04, LargestChange = 0.5;

    // A step that promises less than this in σ² is not taken.
    private const double LeastGain = 0.02;

    // After a step that fresh rows refute, the next is so many times shorter. So are corrections to a miniature's guide.
    private const double Retreat = 2.5;

    // Slow waves make σ² differ by up to this factor between rounds. A short step is safe, so only a larger rise refutes it.
    private const double Wander = 1.5;

    /// <summary>
    /// Where the search of the flow time has not fitted one. A large lattice goes on from its miniature's, for the long waves that
    /// it alone has, and moves the metric's shape too. A very large one has left that to a second miniature.
    /// </summary>
    public static TuningStage Stage { get; } = new(Name, plan => (PullbackSettings)plan.Settings switch
    {
        _ when !IsWanted(plan) => plan,
        { IsFromMiniature: true } when Miniature.WithSlowWaves(plan.Model) is not null => plan,
        { IsFromMiniature: true } => FitWithProbes(plan, movesMetric: MetricWish.Of(plan.Given) is null),
        _ => JoinsSearch(plan) ? plan : FitWithProbes(plan, movesMetric: false),
    });

    /// <summary>
    /// Whether each flow time that is tried gets a guide. On a miniature that makes a short flow look good, though long waves that are
    /// slow enough to need a metric need the flow's time all the same.
    /// </summary>
    public static bool JoinsSearch(Plan plan) =>
        IsWanted(plan) && plan.Given.FlowTime is null && (plan.Model is not Miniature || plan.Metric.IsIdentity);

    /// <summary>
    /// A given flow time means the plain flow, unless a guide is asked for. In real time one gains too little. So it does for an action
    /// of one term, whose factor is little more than the unit of the flow time.
    /// </summary>
    public static bool IsWanted(Plan plan) => plan.Model is { TakesGuide: true, IsEntire: true } && !plan.Budget.IsBare
        && (plan.Given.Guide is { } wish
            ? wish.Factors is null
            : plan is { Given: { FlowTime: null, Fit: null }, Model: { NeedsFlow: false, TermCount: > 1 } }
                && plan.Budget.Trajectories is not < ShortestWarmUp);

    /// <summary>The plan ends with the last guide that stood, and with J fitted to its rows.</summary>
    public static Plan Fit(Plan plan, bool movesMetric)
    {
        if (plan.Given.Guide is null && !IsAffordable(plan, movesMetric))
        {
            return plan;
        }

        (plan, Quality? quality) = Measure(plan, movesMetric);
        double largest = ((PullbackSettings)plan.Settings).IsFromMiniature ? LargestChange / Retreat : LargestChange;
        for (int round = 0; round < MostRounds && quality is not null && (round == 0 || !plan.IsLate); round++)
        {
            var parameters = new SurfaceParameters(plan.Model, (PullbackSettings)plan.Settings, movesMetric);
            (double[] change, double gain) = BestStep(quality.Fit, parameters.Count, Miniature.ScaleOfAngle(plan.Model), largest);

            // A gain must repay the round.
            int rows = RowsFor(plan, parameters.Count);
            if (!(gain > LeastGain + rows * plan.WorkPerTrajectory / WorkOfRun(plan)))
            {
                break;
            }

            PullbackSettings settings = parameters.Moved(change) with { FitRows = [] };
            (Plan moved, Quality? there) = TryToMeasure(plan.OnScratch() with { Settings = settings }, movesMetric);
            (plan, quality, largest) = there?.Variance < quality.Variance * (largest < LargestChange ? Wander : 1)
                ? (moved, there, largest)
                : (plan, quality, change.Max(Math.Abs) / Retreat);
        }

        return plan;
    }

    // Another guide gives E another spectrum.
    private static Plan FitWithProbes(Plan plan, bool movesMetric)
    {
        Plan guided = Fit(plan, movesMetric);
        return guided.Made > plan.Made ? ProbeStage.Stage.Apply(guided) : guided;
    }

    private static bool IsAffordable(Plan plan, bool movesMetric)
    {
        var settings = (PullbackSettings)plan.Settings;
        int parameters = new SurfaceParameters(plan.Model, settings, movesMetric).Count;
        double ofRow = settings.WorkOfMeasurement(plan.Model);
        double ofSlopes = DeterminantChange.PushesFor(plan.Model, parameters) * settings.Schedule.Sweeps * settings.WorkOfSweep(plan.Model);
        double ofRound = FewestRowsPerParameter * parameters * (ofRow + ofSlopes);
        return !plan.IsLate && ofRound < LargestShareOfRun * WorkOfRun(plan with { WorkPerTrajectory = ofRow });
    }

    private static (Plan, Quality?) TryToMeasure(Plan plan, bool movesMetric)
    {
        try
        {
            return Measure(plan, movesMetric);
        }
        catch (TuningFailedException) when (plan.Rounds.Work <= plan.WorkLimit)
        {
            return (plan, null);
        }
    }

    // The J of another guide leads the chains far from the true ensemble, so it is corrected first. Null if they were stuck.
    private static (Plan, Quality?) Measure(Plan plan, bool movesMetric)
    {
        plan = ((PullbackSettings)plan.Settings).FitRows is [] ? FitStage.Corrected(plan) : plan;
        var settings = (PullbackSettings)plan.Settings;
        var parameters = new SurfaceParameters(plan.Model, settings, movesMetric);
        double centre = settings.Probes is null ? ArgumentMeter.Mean(plan.Look(new ArgumentMeter())) : 0;
        plan = plan with { Pacing = plan.Pacing.Afresh() };
        (plan, Tally tally) = plan.Sample(RowsFor(plan, parameters.Count), settling: 4, new GuideMeter(parameters, centre));
        plan = plan with { Settings = RegressionMeter.Refit(tally, plan) };
        if (tally.ScatterOf(GuideMeter.Rows) is not { } rows || MotionReadings.AreStuck(tally))
        {
            return (plan, null);
        }

        var fit = new SurfaceFit(rows);
        double ofModulus = Miniature.MagnificationOf(plan.Model) * double.MaxNumber(0, RegressionMeter.LeastVariance(tally));
        return (plan, new Quality(fit, Miniature.ScaleOfAngle(plan.Model) * fit.AngleVariance + ofModulus));
    }

    // Without a wall time it is that of its rows.
    private static double WorkOfRun(Plan plan)
    {
        double ofRow = double.IsFinite(plan.WorkPerTrajectory) ? Miniature.MagnificationOf(plan.Model) * plan.WorkPerTrajectory : 0;
        return plan.Budget.WallTime is null ? Math.Max(plan.Budget.Work, (plan.Budget.Rows ?? UsualRows) * ofRow) : plan.Budget.Work;
    }

    private static int RowsFor(Plan plan, int parameters)
    {
        double affordable = Plan.ShareOfRound * WorkOfRun(plan) / plan.WorkPerTrajectory;
        return (int)Math.Clamp(affordable, FewestRowsPerParameter * parameters, MostRowsPerParameter * parameters);
    }

    // Of Levenberg's steps, the one that gains most beyond its noise and its price. The scale takes σ² to the lattice of the run.
    private static (double[] Change, double Gain) BestStep(SurfaceFit fit, int parameters, double scale, double largest)
    {
        const int LeastExponent = -20, Exponents = 28;
        bool[] all = [.. Enumerable.Repeat(true, parameters)];
        IEnumerable<(double[] Change, double Gain)> steps =
            from exponent in Enumerable.Range(LeastExponent, Exponents)
            let step = fit.Step(all, ridge: Math.ScaleB(1, exponent))
            where step.Change.Max(Math.Abs) <= largest
            select (step.Change, scale * (step.Gain - step.Noise) - PriceOfChange * step.Change.Sum(one => one * one));
        return steps.DefaultIfEmpty((new double[parameters], 0)).MaxBy(step => step.Item2);
    }

    /// <param name="Variance">Of ln F on the lattice of the run. Its real part costs rows just as the angle does.</param>
    private sealed record Quality(SurfaceFit Fit, double Variance);
}
