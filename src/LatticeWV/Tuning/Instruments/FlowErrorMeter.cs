using LatticeWV.Flows;
using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Tuning.Instruments;

/// <summary>ln of the number of flow steps that would just meet the tolerance.</summary>
internal sealed class FlowErrorMeter : Instrument
{
    // One configuration may change the number of steps by these factors at most. Near a zero the guard takes over.
    private const double LeastFactor = 0.25, GreatestFactor = 3;

    // The guard is so much stricter than the tolerance, and is not relative.
    private const double GuardStrictness = 3;

    public static Reading LogFlowSteps { get; } = new("log_flow_steps");

    /// <summary>The flow steps that meet the tolerance on most configurations. NaN if none was seen.</summary>
    public static double StepsNeeded(Tally tally) => Math.Exp(tally[LogFlowSteps].Mean + Math.Sqrt(tally[LogFlowSteps].Variance));

    public override void Read(Sighting sighting, Tally tally)
    {
        if (sighting.Traced is not { Here: var here } frame)
        {
            return;
        }

        Model model = sighting.Sampler.Model;
        using Field z = sighting.Sampler.Lattice.Borrow();
        var equalSteps = new Flow(frame.Flow.Field, frame.Flow.Steps);
        equalSteps.Run(here.X, here.T, z);
        double excess = equalSteps.RelativeError(here.X, here.T, z) / sighting.Dynamics.Numerics.FlowTolerance;
        excess *= model.IsEntire ? 1 : GuardStrictness * frame.Geometry.SizeOf(z) / Math.Sqrt(model.Variables);
        double factor = Math.Max(LeastFactor, double.MinNumber(Math.Pow(excess, 1.0 / DormandPrince.Order), GreatestFactor));
        tally.Add(LogFlowSteps, Math.Log(equalSteps.Steps * factor));
    }
}
