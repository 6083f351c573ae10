using LatticeWV.Methods.Reweighting;
using LatticeWV.Sampling;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Methods.Pullback;

/// <summary>
/// Chooses the flow time and the steps of the map. The map and J are local, so a large lattice finds both on its
/// <see cref="Miniature"/>, where the same time buys many times the rows.
/// </summary>
internal static class MapStage
{
    // A longer flow costs more steps, which balances what it saves at this σ². It also makes the probes noisier, so the target
    // rises by twice their noise.
    private const double Target = 0.1;

    // A step is at most this long for the typical mode, and for the stiffest, for which the map would otherwise fold.
    private const double LongestTypicalStep = 0.55, LongestStiffStep = 1.3;

    // The exact flow keeps Im S. The steps may add this much variance to it, which falls as the fourth power of their size.
    private const double StepVariance = 0.1;

    // They give σ² to about 25%.
    private const int Samples = 32;

    private const int MostSteps = 200;

    public static TuningStage Stage { get; } = new("choosing the map", Run);

    private static Plan Run(Plan plan)
    {
        plan = ForTheMap(plan);
        if (plan.Budget.IsBare || plan.Given.Fit is not null || Miniature.Of(plan.Model) is not { } miniature)
        {
            return Find(plan);
        }

        Plan small = Thermalisation.Run(Thermalisation.Begin(plan.Rounds, miniature, plan.Given), isBrief: false);
        small = ForTheMap(MetricStage.In(small with { Stage = plan.Stage, WorkLimit = plan.WorkLimit }, plan.Metric));
        var found = (PullbackSettings)FitStage.OnMiniature(Find(small), miniature.Magnification).Settings;
        PullbackSettings settings = WithSchedule(plan, found.Schedule) with { Fit = found.Fit, IsFromMiniature = true };
        return FitStage.Approach(plan with { Settings = settings });
    }

    // The map roughens the potential, so it takes a somewhat smaller step. Until a measurement's cost is known, trajectories are short.
    private static Plan ForTheMap(Plan plan) => plan with
    {
        Pacing = plan.Pacing.Obeying(plan.Given) with { Size = 0.8 * plan.Pacing.Size, Longest = MetricStage.Radians / Math.Sqrt(plan.Curvature) },
    };

    private static Plan Find(Plan plan)
    {
        if (plan.Given is { FlowTime: [double whole], BackSteps: int back, FlowSteps: int forward })
        {
            return plan with { Settings = WithSchedule(plan, new FlowSchedule(whole, back, forward)) };
        }

        var real = new RealSurfaceSettings(plan.PlainHmc.Stride) { Metric = plan.Metric };
        Tally look = plan.Run(plan.Walk(length: 0, new StiffnessMeter()) with { Settings = real, Branch = Branches.Real });
        double stiffness = Math.Exp(look[StiffnessMeter.LogStiffness].MeanOr(0));
        double longestStep = Math.Min(LongestTypicalStep / plan.Curvature, LongestStiffStep / stiffness);
        (Plan, Survey) VisitAt(Plan from, double t) => Visit(At(from, t, longestStep), t);
        plan = plan with { Surveys = [plan.Surveys[0] with { PhaseVariance = ForLargeLattice(plan) * plan.Surveys[0].PhaseVariance }] };
        (plan, double time) = plan.Given.FlowTime is not [double given] ? FlowTimeSearch.Run(plan, VisitAt)
            : plan.Budget.IsBare ? (plan, given)
            : (FlowTimeSearch.Visit(plan, given, VisitAt).Plan, given);
        return time > 0 ? At(plan, time, longestStep) : throw plan.Unreachable(Round.Tidy(longestStep / 8));
    }

    private static double ForLargeLattice(Plan plan) => plan.Model is Miniature small ? small.Magnification * small.ExcessOfLongWaves : 1;

    private static Plan At(Plan plan, double t, double longestStep)
    {
        int StepsOf(double longest) => (int)Math.Clamp(Math.Ceiling(t / longest), 1, MostSteps);
        Survey near = plan.Surveys.Skip(1).MinBy(survey => Math.Abs(survey.T - t)) ?? plan.Surveys[0];
        int forward = plan.Given.FlowSteps ?? StepsOf(double.MinNumber(longestStep, near.T / near.FlowSteps));
        PullbackSettings settings = WithSchedule(plan, new FlowSchedule(t, plan.Given.BackSteps ?? StepsOf(longestStep), forward));
        return plan with { Settings = settings, Pacing = plan.Pacing.Afresh() };
    }

    private static PullbackSettings WithSchedule(Plan plan, FlowSchedule schedule)
    {
        ProbePlan? probes = ProbeStage.IsDense(plan.Model, plan.Given) ? null : ProbePlan.RoughFor(plan.Model);
        return new PullbackSettings(plan.Metric, schedule, probes, plan.Pacing.Stride) { Fit = plan.Given.Fit ?? [0] };
    }

    private static (Plan, Survey) Visit(Plan plan, double t)
    {
        double magnification = Miniature.MagnificationOf(plan.Model);
        if (magnification > 1)
        {
            // Rows are cheap, so the ensemble can be about the true one, and σ² better known.
            (plan, Tally rows) = plan.Sample(Samples, settling: 4, new RegressionMeter());
            plan = plan with { Settings = RegressionMeter.Refit(rows, plan) };
        }

        (plan, Tally tally) = plan.Sample(plan.AtLeast(magnification > 1 ? 3 * Samples : Samples), settling: 4, new AngleMeter());
        FlowSchedule schedule = ((PullbackSettings)plan.Settings).Schedule;
        (double variance, bool isResolved) = PhaseMeter.Variance(tally, plan.Model.IsEntire);
        double noise = magnification * Math.Pow(tally[PhaseMeter.PhaseError].Rms, 2);
        return (plan, new Survey(t, plan.Pacing.Size, ForLargeLattice(plan) * variance, isResolved, Cost: schedule.Sweeps * Math.Exp(noise))
        {
            FlowSteps = schedule.ForwardSteps * Math.Pow(magnification * tally[AngleMeter.Drift].Variance / StepVariance, 0.25),
            Target = Target + 2 * noise,
            IsUsable = !MotionReadings.AreStuck(tally),
        });
    }

    /// <summary>The angle with all of the probes' noise, of which a row samples only a part. F itself may overflow until J is fitted.</summary>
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
            PhaseMeter.Note(determinant.Measure(random).Value.Imaginary - end, Math.Sqrt(noise), tally);
        }
    }
}
