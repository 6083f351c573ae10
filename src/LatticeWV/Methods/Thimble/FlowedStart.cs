using LatticeWV.Methods.Reweighting;
using LatticeWV.Sampling;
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

    // So short a flow is then good to about 1e-8.
    private const int FlowSteps = 4;

    /// <inheritdoc cref="Thermalisation.Run(TuningContext, bool)"/>
    public static Scales Run(TuningContext context, bool isBrief)
    {
        double t = Math.Min(Round.Tidy(StiffestFlow / Stiffness(context.Rounds)), context.Given.FlowTime?[^1] ?? double.MaxValue);
        Numerics numerics = FlowTimeScan.Rough(context.Model, FlowTimeScan.Quick(context, FlowSteps), probeDistance: 1);
        Scales scales = Thermalisation.Run(context, new StartSurface(t, stride => new ThimbleSettings(t, numerics, stride)), isBrief);

        ThimbleSettings exact = AccuracyStages.ChooseFlowSteps(context, new ThimbleSettings(t, numerics, scales.Stride), isSurveyed: false);
        return scales with { RealSurface = scales.RealSurface with { FlowSteps = exact.Numerics.FlowSteps } };
    }

    // At the cold start, from which no trajectory is made. Where the Hessian vanishes there, the unit of the variables must do.
    private static double Stiffness(Rounds rounds)
    {
        var look = new Round("choosing the first surface", new RealSurfaceSettings(new Stride(1, 1)), [new StiffnessMeter()], Share: 0);
        return Math.Exp(rounds.Run(look with { IsThermalisation = true })[StiffnessMeter.LogStiffness].MeanOr(0));
    }
}
