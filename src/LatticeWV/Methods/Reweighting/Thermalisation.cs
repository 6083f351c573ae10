using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Methods.Reweighting;

/// <summary>The first stage of every warm-up, at t = 0 if the model allows, where trajectories are cheap.</summary>
internal static class Thermalisation
{
    // The first round shows the stiffness of a field that is nearly warm, and the second finishes the job.
    private const int CoolingRounds = 2, CoolingSteps = 12;
    private const double CoolingShare = 0.01;

    // The stiffest mode turns by this angle in a step. The leapfrog is stable up to 2, and the field stiffens as it warms.
    private const double CoolingAngle = 0.4;

    // Enough for the step size to settle, with a factor of at most 2 a round.
    private const int TuningRounds = 6;
    private const double TuningShare = 0.02;

    private const int FewestTrajectories = 16;

    // ΔH grows as √N Δs², so beyond this many variables the step shrinks as their fourth root.
    private const double MostVariablesAtFullStep = 81;

    // However weak the action, RATTLE's straight step must end close to the group.
    private const double LongestStepOfLinks = 0.25;

    // Gauge modes have no curvature, so the mean says too little of the modes that flow.
    private const double TypicalShareOfStiffness = 0.5;

    /// <param name="isBrief">Whether to do without tuning, as nothing will depend on it.</param>
    public static Scales Run(TuningContext context, bool isBrief) =>
        Run(context, new StartSurface(T: 0, stride => new RealSurfaceSettings(stride)), isBrief);

    public static Scales Run(TuningContext context, StartSurface start, bool isBrief)
    {
        (double coolingSize, Tally tally) = LeaveColdStart(context.Rounds, start);
        var length = new TrajectoryLength(context.Model, CoolingSteps * coolingSize);
        double size = coolingSize * Math.Min(1, Math.Pow(MostVariablesAtFullStep / context.Model.Variables, 0.25));
        Stride Current() => new(Round.Tidy(size), new StrideTuner(size).Steps(length.Value), Stride.UsualJitter);

        Instrument[] instruments = [new CurvatureMeter(), new LapseMeter(), new ZeroModeMeter(), new PhaseMeter(), NaivePhase.Meter];
        (Stride tried, Tally settled) = (Current(), new Tally());
        for (int i = 0; i < (isBrief ? 0 : TuningRounds); i++)
        {
            tried = Current();
            tally = context.Rounds.Run(NewRound(start, tried, instruments, TuningShare));
            size *= StrideTuner.Factor(tally);
            length.LearnTypical(tally);
            // The first round still drifts.
            if (i > 0)
            {
                length.LearnSlowest(tally);
                settled = settled.Plus(tally);
            }
        }

        (double variance, bool isResolved) = PhaseMeter.Variance(settled, context.Model.IsEntire);
        double curvature = Math.Exp(tally[CurvatureMeter.LogCurvature].MeanOr(0));
        if (context.Model is LinkModel)
        {
            double stiffness = Math.Pow(CoolingAngle / coolingSize, 2);
            (size, curvature) = (Math.Min(size, LongestStepOfLinks), Math.Max(curvature, TypicalShareOfStiffness * stiffness));
        }

        var survey = new Survey(start.T, size, FlowSteps: 0, tally[LapseMeter.LogLapse].MeanOr(0), variance, isResolved, Cost: 1 / size);
        survey = survey with { Scatter = ScatterReadings.Of(settled) };
        return new Scales(length, curvature, survey, start.Sampler(tried)) { Readings = settled };
    }

    private static (double StepSize, Tally Last) LeaveColdStart(Rounds rounds, StartSurface start)
    {
        Instrument[] instruments = [new CurvatureMeter(), new StiffnessMeter()];
        Tally tally = rounds.Run(NewRound(start, new Stride(1, CoolingSteps), instruments, share: 0) with { AtLeast = 0 });
        double size = 0;
        for (int i = 0; i < CoolingRounds; i++)
        {
            size = Round.Tidy(CoolingAngle * Math.Exp(-tally[StiffnessMeter.LogStiffness].MeanOr(0) / 2));
            var stride = new Stride(size, CoolingSteps, Stride.UsualJitter);
            tally = rounds.Run(NewRound(start, stride, instruments, CoolingShare) with { IsLenient = true });
        }

        return (size, tally);
    }

    private static Round NewRound(StartSurface start, Stride stride, Instrument[] instruments, double share) =>
        new($"thermalising at t = {start.T}", start.Sampler(stride), instruments, share)
        {
            IsThermalisation = true,
            AtLeast = FewestTrajectories,
        };
}
