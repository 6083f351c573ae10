using LatticeWV.Methods.Pullback.RealTime;
using LatticeWV.Methods.Reweighting;
using LatticeWV.Sampling;
using LatticeWV.Sampling.Monitoring;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Methods.Pullback;

/// <summary>
/// Chooses the flow time, the steps and the guide of the map. The map and J are local, so a large lattice finds both on its
/// <see cref="Miniature"/>, where the same time buys many times the rows.
/// </summary>
internal static class MapStage
{
    // A longer flow costs more steps, which balances what it saves at this σ². It also makes the weights less even, so the
    // target rises by the variance of ln|F|. Where probes blur that, it rises by twice their noise.
    private const double Target = 0.1;

    // A guide makes each step count, so the flow goes on only while σ² is above this times ln of what one more step would cost.
    private const double GuidedTarget = 0.3;

    // What a row costs beside its pushes, as if each had so many more sweeps.
    private const int SweepsBeside = 4;

    // A step is at most this long for the typical mode, and for the stiffest, for which the map would otherwise fold.
    private const double LongestTypicalStep = 0.55, LongestStiffStep = 1.3;

    // The exact flow keeps Im S. The steps may add this much variance to it, which falls as the fourth power of their size.
    private const double StepVariance = 0.1;

    // Probes whose noise has more variance than this for each coordinate, ten times the usual, have met a fold of the map.
    private const double WildNoise = 2e-3;

    // A surface on which the step shrinks by more than this factor from that on the last has a fold, where the chain has lodged.
    private const double MostShrinking = 4;

    // They give σ² to about 25%.
    private const int Samples = 32;

    private const int MostSteps = 200;

    // A time has three digits, and so may exceed a whole number of steps by this much.
    private const double Slack = 0.05;

    public static TuningStage Stage { get; } = new("choosing the map", Run);

    private static Plan Run(Plan plan)
    {
        plan = ForTheMap(plan);
        if (plan.Budget.IsBare || plan.Given.Fit is not null || Miniature.Of(plan.Model) is not { } miniature)
        {
            return Find(plan);
        }

        Plan found = FitStage.OnMiniature(Find(BeginOn(miniature, plan)));
        if (GuideStage.IsWanted(plan) && Miniature.WithSlowWaves(plan.Model) is { } longer)
        {
            found = FitStage.OnMiniature(CarryOver(found, to: BeginOn(longer, plan)));
        }

        return CarryOver(found, to: plan);
    }

    private static Plan BeginOn(Miniature miniature, Plan plan)
    {
        Plan small = Thermalisation.Run(Thermalisation.Begin(plan.Rounds, miniature, plan.Given), isBrief: false);
        return ForTheMap(MetricStage.In(small with { Stage = plan.Stage, WorkLimit = plan.WorkLimit }, plan.Metric));
    }

    private static Plan CarryOver(Plan from, Plan to)
    {
        var found = (PullbackSettings)from.Settings;
        PullbackSettings settings = WithSchedule(to, found.Schedule) with { Metric = found.Metric, Fit = found.Fit };

        // A large field may order on its way to the map, and would keep the windings that it is caught with.
        bool hops = to.Given.SectorHops ?? SectorShift.Exists(to.Model);
        return FitStage.Approach(to with { Settings = settings with { IsFromMiniature = true, Hops = hops } });
    }

    // The map roughens the potential, so it takes a somewhat smaller step. Until a measurement's cost is known, trajectories are short.
    private static Plan ForTheMap(Plan plan) => plan with
    {
        Pacing = plan.Pacing.Obeying(plan.Given) with
        {
            Size = 0.8 * plan.Pacing.Size,
            Longest = MetricStage.Radians / Math.Sqrt(plan.Curvature),
        },
    };

    private static Plan Find(Plan plan)
    {
        if (plan.Given is { FlowTime: [double whole], BackSteps: int back, FlowSteps: int forward })
        {
            return Eased(plan with { Settings = WithSchedule(plan, new FlowSchedule(whole, back, forward)) });
        }

        double stiffness = plan.Model.NeedsFlow ? WhitenedStart.Stiffness(plan) : StiffnessOnRealSurface(plan);
        double longestStep = Math.Min(LongestTypicalStep / plan.Curvature, LongestStiffStep / stiffness);
        Survey first = plan.Surveys[0];
        plan = plan with { Surveys = [first with { PhaseVariance = Miniature.ScaleOfAngle(plan.Model) * first.PhaseVariance }] };
        if (GuideStage.JoinsSearch(plan))
        {
            return FindGuided(plan, longestStep);
        }

        if (plan.Given.FlowTime is not [double given])
        {
            return FindPlain(plan, longestStep);
        }

        (Plan, Survey) VisitAt(Plan from, double t) => Visit(Arrive(Eased(At(from, t, longestStep).OnScratch()), t), t);
        return At(plan.Budget.IsBare ? plan : FlowTimeSearch.Visit(plan, given, VisitAt).Plan, given, longestStep);
    }

    // The chains come from the nearest survey, as those of a far one may lie where this map folds. If it folds anyway, that survey stands.
    private static Plan FindPlain(Plan plan, double longestStep)
    {
        List<(Plan Plan, Survey Survey)> visited = [];
        (plan, double time) = FlowTimeSearch.Run(plan, (from, t) =>
        {
            visited.Add(Visit(Arrive(At(from, t, longestStep).OnScratch(), t), t));
            return visited[^1];
        });
        Plan nearest = Take(visited, rank: survey => Math.Abs(survey.T - time), plan, longestStep);
        try
        {
            return Arrive(At(nearest, time, longestStep).OnScratch(), time);
        }
        catch (TuningFailedException) when (plan.Rounds.Work <= plan.WorkLimit)
        {
            return nearest;
        }
    }

    // The chains and settings of the usable survey of least rank, with all that the search has learnt since.
    private static Plan Take(List<(Plan Plan, Survey Survey)> visited, Func<Survey, double> rank, Plan last, double longestStep)
    {
        Plan taken = visited.Where(one => one.Survey.IsUsable).OrderBy(one => rank(one.Survey)).FirstOrDefault().Plan
            ?? throw last.Unreachable(Round.Tidy(longestStep / 8));
        return taken with { Stage = last.Stage, Surveys = last.Surveys, Made = last.Made };
    }

    private static double StiffnessOnRealSurface(Plan plan)
    {
        var real = new RealSurfaceSettings(plan.Pacing.Stride) { Metric = plan.Metric };
        int configurations = plan.Budget.IsBare ? 0 : Samples / 4;
        Tally look = plan.Run(plan.Walk(configurations, new StiffnessMeter()) with { Settings = real, Branch = Branches.Real });
        return Math.Exp(look[StiffnessMeter.LogStiffness].MeanOr(0));
    }

    // A guide belongs to one schedule. So only surveyed ones can be taken, and their steps may as well have their full length.
    private static Plan FindGuided(Plan plan, double longestStep)
    {
        List<(Plan Plan, Survey Survey)> visited = [];
        (plan, _) = FlowTimeSearch.Run(plan, (from, asked) =>
        {
            double filled = Math.Ceiling(asked / longestStep - Slack) * longestStep;
            bool haveAllWorked = visited.TrueForAll(one => one.Survey.IsUsable) && filled > from.Surveys[^1].T + Slack * longestStep;
            double t = haveAllWorked ? Round.Tidy(filled) : asked;
            visited.Add((from, Survey.Unusable(t)));
            return visited[^1] = Visit(GuideStage.Fit(Arrive(At(from, t, longestStep).OnScratch(), t), movesMetric: false), t);
        });
        return Take(visited, rank: survey => survey.LogPrice, plan, longestStep);
    }

    /// <summary>A map may fold, and lodge a chain there. So a new one is tried on copies of the chains.</summary>
    public static Plan OnScratch(this Plan plan) => plan with { Branch = $"{plan.Branch}/{plan.Rounds.Count}" };

    // Trajectories alone show a fold, for a small part of what their measurements would cost.
    private static Plan Arrive(Plan plan, double t)
    {
        (Plan there, Tally tally) = plan.Sample(StrideStage.Samples, settling: 2);

        // The real surface does not feel the curvature of Im S, so its own step may be of any size.
        double expected = Math.Min(plan.Pacing.Size, MetricStage.StepSizeFor(plan.Model, period: 1 / Math.Sqrt(plan.Curvature)));
        bool hasFolded = MotionReadings.AreStuck(tally) || there.Pacing.Size < expected / MostShrinking;
        return hasFolded ? throw plan.Unreachable(t) : there;
    }

    // No search leads up to a time that is given.
    private static Plan Eased(Plan plan) => plan.Given.FlowTime is null || plan.Budget.IsBare ? plan : FitStage.Approach(plan);

    private static Plan At(Plan plan, double t, double longestStep)
    {
        int StepsOf(double longest) => (int)Math.Clamp(Math.Ceiling(t / longest - Slack), 1, MostSteps);
        Survey near = plan.Surveys.Skip(1).MinBy(survey => Math.Abs(survey.T - t)) ?? plan.Surveys[0];
        int forward = plan.Given.FlowSteps ?? StepsOf(double.MinNumber(longestStep, near.T / near.FlowSteps));
        int back = plan.Given.BackSteps ?? (plan.Model.NeedsFlow ? 0 : StepsOf(longestStep));
        PullbackSettings settings = WithSchedule(plan, new FlowSchedule(t, back, forward));
        return plan with { Settings = settings, Pacing = plan.Pacing.Afresh() };
    }

    private static PullbackSettings WithSchedule(Plan plan, FlowSchedule schedule)
    {
        ProbePlan? probes = ProbeStage.IsDense(plan.Model, plan.Given) ? null : ProbePlan.RoughFor(plan.Model);
        schedule = plan.Given.Guide?.Factors is { } factors ? schedule with { Guide = new Guide(factors) } : schedule;
        return new PullbackSettings(plan.Metric, schedule, probes, plan.Pacing.Stride)
        {
            Fit = plan.Given.Fit ?? [0],
            Hops = plan.Given.SectorHops ?? false,
        };
    }

    private static (Plan, Survey) Visit(Plan plan, double t)
    {
        double magnification = Miniature.MagnificationOf(plan.Model);
        double ofRow = ((PullbackSettings)plan.Settings).WorkOfMeasurement(plan.Model);
        int samples = plan.Affordable(Samples / 2, magnification > 1 ? 3 * Samples : Samples, ofRow);
        if (samples > Samples)
        {
            // Rows are cheap, so the ensemble can be about the true one, and σ² better known.
            (plan, Tally rows) = plan.Sample(Samples, settling: 4, new RegressionMeter());
            plan = plan with { Settings = RegressionMeter.Refit(rows, plan) };
        }

        (plan, Tally tally) = plan.Sample(plan.AtLeast(samples), settling: 4, new AngleMeter());
        var settings = (PullbackSettings)plan.Settings;
        FlowSchedule schedule = settings.Schedule;
        (double variance, bool isResolved) = PhaseMeter.Variance(tally, plan.Model.IsEntire);
        double noise = magnification * Math.Pow(tally[PhaseMeter.PhaseError].Rms, 2);
        double harm = noise > 0 ? 2 * noise : double.MaxNumber(0, magnification * RegressionMeter.LeastVariance(tally));
        double drift = magnification * tally[AngleMeter.Drift].Variance;
        double ofTrajectory = PullbackSettings.PushesPerStep * plan.Pacing.StepsFor(plan.Pacing.Longest);
        double cost = (settings.PushesOfMeasurement(plan.Model) + ofTrajectory) * (schedule.Sweeps + SweepsBeside) * Math.Exp(noise);
        bool isGuided = !schedule.Guide.IsNone;
        return (plan, new Survey(t, plan.Pacing.Size, Miniature.ScaleOfAngle(plan.Model) * variance, isResolved, cost)
        {
            FlowSteps = schedule.ForwardSteps * (isGuided ? 1 : Math.Pow(drift / StepVariance, 0.25)),
            Target = isGuided ? GuidedTarget * Math.Log(1 + 1.0 / schedule.ForwardSteps) : Target + harm,
            IsUsable = !MotionReadings.AreStuck(tally) && !(noise > WildNoise * magnification * plan.Model.Dimension),
        });
    }

    /// <summary>The angle with all of the probes' noise, of which a row samples a part. F may overflow until J is fitted.</summary>
    private sealed class AngleMeter : PullbackInstrument
    {
        /// <summary>How much the forward steps change Im S.</summary>
        public static Reading Drift { get; } = new("drift_of_im_s");

        protected override void Read(PullbackTransition transition, Sighting sighting, Tally tally)
        {
            (PullbackMap map, var random) = (transition.Map, sighting.Random);
            double end = sighting.Sampler.Action.Value(map.Z).Imaginary;
            double turningPoint = sighting.Sampler.Action.Value(map.Nodes[map.Schedule.BackSteps]).Imaginary;
            tally.Add(Drift, sighting.Sampler.Model.IsEntire ? end - turningPoint : Math.IEEERemainder(end - turningPoint, Math.Tau));
            IDeterminant determinant = transition.Determinant;
            double noise = (determinant.SampleNoise(random.Skip(1)) + determinant.SampleRemainderNoise(random.Skip(2))).OfPhase;
            Complex logDeterminant = determinant.Measure(random).Value;
            PhaseMeter.Note(logDeterminant.Imaginary - end, Math.Sqrt(noise), tally);
            RegressionMeter.Note(transition, logDeterminant.Real, tally);
        }
    }
}
