using LatticeWV.Methods.Reweighting;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Methods.Thimble;

/// <summary>
/// The first stage of warm-up for a model whose real surface cannot be sampled. Along the flow Re S rises by ∫ |∂S|² dt,
/// which confines every variable as soon as t > 0. So the chains thermalise with GT-HMC on a surface that has hardly flowed.
/// </summary>
internal static class FlowedStart
{
    // The stiffest mode has stretched by the exponential of this. Less would leave the soft modes very wide.
    private const double StiffestFlow = 0.5;

    /// <summary>In a race that began on another method's surface, whose x means nothing here, the chains start anew.</summary>
    public static Plan Ensure(Plan plan)
    {
        if (!plan.Model.NeedsFlow || plan.PlainHmc is ThimbleSettings)
        {
            return plan;
        }

        Plan cold = Thermalisation.Begin(plan.Rounds, plan.Model, plan.Given) with { Branch = plan.Branch, WorkLimit = plan.WorkLimit };
        cold.Run(cold.Walk(length: 0) with { Stage = plan.Stage, Prepare = (sampler, chain) => sampler.Cool(chain) });
        return Run(cold, isBrief: false) with { Stage = plan.Stage };
    }

    /// <inheritdoc cref="Thermalisation.Run"/>
    public static Plan Run(Plan plan, bool isBrief)
    {
        // At the cold start, from which no trajectory is made. Where the Hessian vanishes there, the unit of the variables must do.
        plan = plan with { Stage = "choosing the first surface" };
        Tally cold = plan.Run(plan.Walk(length: 0, new StiffnessMeter()) with { Prepare = Thermalisation.Land });
        double stiffness = Math.Exp(cold[StiffnessMeter.LogStiffness].MeanOr(0));
        double t = Math.Min(Round.Tidy(StiffestFlow / stiffness), plan.Given.FlowTime?[^1] ?? double.MaxValue);

        // Two steps are good to about 1e-6 on so short a flow.
        var settings = new ThimbleSettings(t, FlowTimeScan.Rough(plan, flowSteps: 2, probeDistance: 1), plan.Settings.Stride);
        plan = Thermalisation.Run(plan with { Settings = settings }, isBrief, t);
        var exact = (ThimbleSettings)AccuracyStages.ChooseFlowSteps(plan).Settings;
        return plan with { Surveys = [plan.Surveys[0] with { FlowSteps = exact.Numerics.FlowSteps }] };
    }
}
