using LatticeWV.Flows;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Methods.Thimble;

/// <summary>The stages of warm-up that make the flow and the phase as accurate as the tolerances ask.</summary>
internal static class AccuracyStages
{
    // Each look may triple the steps.
    private const int MostLooks = 4;

    // Up to here the dense determinant costs no more than the fewest probes would.
    private const int MostVariablesAlwaysDense = 128;

    // This margin covers the noise of a few samples, and the spread between configurations.
    private const double ShareOfTolerance = 0.5;

    // An odd distance takes hardly more colours than the even one below it.
    private const int DistanceStep = 2;

    /// <summary>Without a survey this high, a few looks at the chains as they arrive must do.</summary>
    public static ThimbleSettings ChooseFlowSteps(TuningContext context, ThimbleSettings guess, bool isSurveyed)
    {
        for (int look = 0; look < MostLooks && !isSurveyed && context.Given.FlowSteps is null; look++)
        {
            Tally tally = context.Rounds.Run(new Round("choosing the flow's steps", guess, [new FlowErrorMeter()], Share: 0));
            double needed = Math.Min(Math.Ceiling(FlowErrorMeter.StepsNeeded(tally)), FlowTimeScan.MostFlowSteps);
            if (double.IsNaN(needed) || needed == guess.Numerics.FlowSteps)
            {
                break;
            }

            guess = guess with { Numerics = guess.Numerics with { FlowSteps = (int)needed } };
        }

        return guess;
    }

    /// <summary>Adds probes until the error is well within the tolerance. Null if the dense determinant is given or cheaper.</summary>
    public static int? ChooseProbes(TuningContext context, ThimbleSettings surface)
    {
        (Model model, SamplerWishes given, Rounds rounds) = context;
        bool mayBeDense = given is { Phase: PhaseMethod.Auto, ProbeDistance: null } && model.Variables <= DenseJacobian.MostVariables;
        bool probesPay = model.Footprint == Footprint.Local && model.Variables > MostVariablesAlwaysDense;
        if (given.Phase == PhaseMethod.Dense || (mayBeDense && !probesPay))
        {
            return null;
        }

        int distance = given.ProbeDistance ?? 1;
        for (; given.ProbeDistance is null && distance < model.Extents.Sum() / 2; distance += DistanceStep)
        {
            Numerics numerics = surface.Numerics with { ProbeDistance = distance, PhaseTolerance = given.PhaseTolerance };
            Tally tally = rounds.Run(new Round("choosing the probes", surface with { Numerics = numerics }, [new ProbeMeter()], Share: 0));
            if (mayBeDense && tally[ProbeMeter.RelativeCost].Mean > 1)
            {
                return null;
            }

            if (!(tally[PhaseMeter.PhaseError].Rms > ShareOfTolerance * given.PhaseTolerance))
            {
                break;
            }
        }

        return distance;
    }
}
