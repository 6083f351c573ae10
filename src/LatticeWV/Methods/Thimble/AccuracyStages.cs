using LatticeWV.Flows;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Methods.Thimble;

/// <summary>Makes the flow and the phase of a plan's <see cref="ThimbleSettings"/> as accurate as the tolerances ask.</summary>
internal static class AccuracyStages
{
    // Each look may triple the steps.
    private const int MostLooks = 4;

    /// <summary>Without a survey this high, a few looks at the chains as they arrive must do.</summary>
    public static Plan ChooseFlowSteps(Plan plan)
    {
        for (int look = 0; look < MostLooks && plan.Given.FlowSteps is null; look++)
        {
            var settings = (ThimbleSettings)plan.Settings;
            Tally tally = (plan with { Stage = "choosing the flow's steps" }).Look(new FlowErrorMeter());
            double needed = Math.Min(Math.Ceiling(FlowErrorMeter.StepsNeeded(tally)), FlowTimeScan.MostFlowSteps);
            if (double.IsNaN(needed) || needed == settings.Numerics.FlowSteps)
            {
                break;
            }

            plan = plan with { Settings = settings with { Numerics = settings.Numerics with { FlowSteps = (int)needed } } };
        }

        return plan;
    }

    /// <summary>Adds probes until the error is within half the tolerance. Null if the dense determinant is given or cheaper.</summary>
    public static int? ChooseProbes(Plan plan)
    {
        (Model model, SamplerWishes given, var surface) = (plan.Model, plan.Given, (ThimbleSettings)plan.Settings);
        bool mayBeDense = given is { Phase: PhaseMethod.Auto, ProbeDistance: null } && model.Variables <= DenseJacobian.MostVariables;
        if (given.Phase == PhaseMethod.Dense || (mayBeDense && WorkEstimate.PrefersDense(model)))
        {
            return null;
        }

        // An odd distance takes hardly more colours than the even one below it.
        int distance = given.ProbeDistance ?? 1;
        for (; given.ProbeDistance is null && distance < model.Extents.Sum() / 2; distance += 2)
        {
            Numerics numerics = surface.Numerics with { ProbeDistance = distance, PhaseTolerance = given.PhaseTolerance };
            Plan probing = plan with { Stage = "choosing the probes", Settings = surface with { Numerics = numerics } };
            Tally tally = probing.Look(new ProbeMeter());
            if (mayBeDense && tally[ProbeMeter.RelativeCost].Mean > 1)
            {
                return null;
            }

            if (!(tally[PhaseMeter.PhaseError].Rms > given.PhaseTolerance / 2))
            {
                break;
            }
        }

        return distance;
    }
}
