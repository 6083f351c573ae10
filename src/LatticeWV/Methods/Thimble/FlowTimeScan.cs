using LatticeWV.Flows;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Methods.Thimble;

/// <summary>
/// The stage that the paper's methods share. It raises t with GT-HMC and surveys each surface on the way. The plan ends with the
/// <see cref="ThimbleSettings"/> of the highest surface that they will use.
/// </summary>
internal static class FlowTimeScan
{
    public const int MostFlowSteps = 1000;

    // Each survey then knows σ² to about 40%.
    private const int Samples = 16;

    // A sign problem that costs a factor (1 + σ²) exp σ² = 1.6 is not worth a longer flow.
    private const double Target = 0.25;

    // The variance of the angle needs the phase only to so many radians, or to a third of its own spread.
    private const double RoughPhase = 0.1;

    // The flow's error goes as (t λ)⁶/steps⁵.
    private const double StepsExponent = (DormandPrince.Order + 1.0) / DormandPrince.Order;

    public static TuningStage Stage { get; } = new("choosing the flow time", plan => Run(FlowedStart.Ensure(plan)))
    {
        SharedBranch = $"{Branches.Real}/flow",
    };

    /// <summary>What was given, but for a slow solver, and with no more of the Jacobian's phase than a survey needs.</summary>
    public static Numerics Rough(Plan plan, int flowSteps, int probeDistance)
    {
        Numerics numerics = Numerics.Of(plan.Model, plan.Given with
        {
            Solver = plan.Given.Solver is Solver.Simplified or Solver.Newton ? Solver.Auto : plan.Given.Solver,
            FlowSteps = plan.Given.FlowSteps ?? flowSteps,
            ReverseCheck = true,
        });
        int? distance = WorkEstimate.PrefersDense(plan.Model) ? null : probeDistance;
        return numerics with { Metric = plan.Metric, ProbeDistance = distance, PhaseTolerance = RoughPhase };
    }

    /// <summary>The foot of a range of flow times that ends on the plan's surface.</summary>
    /// <remarks>
    /// It is the lowest surface, where chains pass between thimbles. But to descend into a wild phase takes long and yields nothing. So
    /// unless starts have stayed apart, it is then the highest surface whose phase is poor, and starts put that to the test.
    /// </remarks>
    public static double Foot(Plan plan)
    {
        const double Poor = 4;
        (double top, Survey lowest) = (((ThimbleSettings)plan.Settings).T, plan.Surveys[0]);
        bool mayRise = plan.Starts?.Split is null && lowest.PhaseVariance > Poor * Poor;
        return plan.Given.FlowTime?[0]
            ?? plan.Surveys.LastOrDefault(one => mayRise && one.T < top / 1.5 && one.PhaseVariance > Poor, lowest).T;
    }

    private static Plan Run(Plan plan)
    {
        (plan, double t) = plan.Given.FlowTime is [.., double given] ? (Cover(plan, given), given) : FlowTimeSearch.Run(plan, Visit);
        if (plan.Given.FlowTime is null && t == plan.Surveys[0].T)
        {
            throw plan.Unreachable(Round.Tidy(t + 1 / plan.Curvature / 16));
        }

        plan = At(plan, t);
        Numerics numerics = Numerics.Of(plan.Model, plan.Given) with { Metric = plan.Metric };
        if (t > 0)
        {
            plan = t <= plan.Surveys[^1].T ? plan : AccuracyStages.ChooseFlowSteps(plan);
            int flowSteps = ((ThimbleSettings)plan.Settings).Numerics.FlowSteps;
            numerics = numerics with { FlowSteps = flowSteps, ProbeDistance = AccuracyStages.ChooseProbes(plan) };
        }

        return plan with { Settings = new ThimbleSettings(t, numerics, plan.Pacing.Stride) };
    }

    // Surveys a quarter of a time that was given, a half and the whole, unless nothing depends on them.
    private static Plan Cover(Plan plan, double top)
    {
        bool needsTilt = plan.Given is { FlowTime.Count: 2, Tilt: null, Method: not Method.Tlt };
        bool isUsable = !plan.Budget.IsBare && (needsTilt || !plan.IsStrideGiven);
        for (double t = top / 4; isUsable && t <= top && top > 0; t *= 2)
        {
            (plan, Survey survey) = t > plan.Surveys[0].T ? FlowTimeSearch.Visit(plan, t, Visit) : (plan, plan.Surveys[0]);
            isUsable = survey.IsUsable;
        }

        return plan;
    }

    // GT-HMC at a time, with what the surveys suggest for all that was not given.
    private static Plan At(Plan plan, double t)
    {
        double flowSteps = plan.Surveys[^1] switch
        {
            var top when t <= top.T => Survey.At(plan.Surveys, t).FlowSteps,
            { T: > 0 } top => top.FlowSteps * Math.Pow(t / top.T, StepsExponent),
            _ => 0.4 * Math.Pow(t * plan.Curvature, StepsExponent) / Math.Pow(plan.Given.FlowTolerance, 1.0 / DormandPrince.Order),
        };
        int distance = (plan.Settings as ThimbleSettings)?.Numerics.ProbeDistance ?? 1;
        Numerics numerics = Rough(plan, (int)Math.Clamp(Math.Ceiling(flowSteps), 1, MostFlowSteps), distance);
        Pacing pacing = plan.Pacing.Afresh() with { Size = Survey.At(plan.Surveys, t).StepSize };
        return plan with { Settings = new ThimbleSettings(t, numerics, pacing.Stride), Pacing = pacing };
    }

    private static (Plan, Survey) Visit(Plan plan, double t)
    {
        Instrument[] meters = [new LapseMeter(), new FlowErrorMeter(), new PhaseMeter()];
        (plan, Tally tally) = At(plan, t).Sample(plan.AtLeast(Samples), settling: 2, meters);
        if (MotionReadings.AreStuck(tally) || tally[FlowErrorMeter.LogFlowSteps].Count == 0)
        {
            return (plan, Survey.Unusable(t));
        }

        var settings = (ThimbleSettings)plan.Settings;
        double flowSteps = FlowErrorMeter.StepsNeeded(tally), size = plan.Pacing.Size;
        double sweepsPerStep = tally[MotionReadings.SweepsPerStep].Mean * (plan.Given.FlowSteps ?? flowSteps) / settings.Numerics.FlowSteps;
        (double variance, bool isResolved) = PhaseMeter.Variance(tally, plan.Model.IsEntire);
        bool isNoisy = tally[PhaseMeter.PhaseError].Rms > RoughPhase + Math.Sqrt(variance) / 3;
        Numerics next = settings.Numerics with { ProbeDistance = settings.Numerics.ProbeDistance + (isNoisy ? 2 : 0) };
        return (plan with { Settings = settings with { Numerics = next } }, new Survey(t, size, variance, isResolved, sweepsPerStep / size)
        {
            FlowSteps = flowSteps,
            LogLapse = tally[LapseMeter.LogLapse].MeanOr(plan.Surveys[^1].LogLapse),
            Target = Target,
            Scatter = plan.Model.IsEntire ? double.NaN : ScatterReadings.Of(tally),
        });
    }
}
