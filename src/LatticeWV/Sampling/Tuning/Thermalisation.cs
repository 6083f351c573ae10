using LatticeWV.Models;

namespace LatticeWV.Sampling.Tuning;

/// <summary>The scales of a model, as plain HMC on the real surface finds them.</summary>
/// <param name="Curvature">The Hessian's typical eigenvalue, whose inverse is the scale of the flow time.</param>
/// <param name="Settings">Of that plain HMC.</param>
internal sealed record Scales(TrajectoryLength Length, double Curvature, Survey RealSurface, SamplerSettings Settings);

/// <summary>The first stage of warm-up, at t = 0, where trajectories are cheap.</summary>
internal static class Thermalisation
{
    private const string Stage = "thermalising at t = 0";
    private const int LenientRounds = 2, TuningRounds = 6, FirstSteps = 12;

    /// <param name="isBrief">Whether to do without tuning, as nothing will depend on it.</param>
    public static Scales Run(Model model, Rounds rounds, bool isBrief)
    {
        var settings = new SamplerSettings { Method = Method.Reweighting, FlowTime = [0], Jitter = 0.5, Solver = Solver.Accelerated, StepSize = 1, Steps = FirstSteps };
        var round = new Round(Stage, settings, Watch.Stiffness, Share: 0) { IsThermalisation = true };
        Tally tally = rounds.Run(round);
        double size = 0;
        for (int i = 0; i < LenientRounds; i++)
        {
            size = Round.Tidy(0.4 * Math.Exp(-tally[Seen.LogStiffness].MeanOr(0) / 2));
            tally = rounds.Run(round with { Settings = settings with { StepSize = size }, Share = 0.01, AtLeast = 16, IsLenient = true });
        }

        // ΔH grows as √N Δs².
        var length = new TrajectoryLength(model, FirstSteps * size);
        size *= Math.Min(1, 3 / Math.Pow(model.Variables, 0.25));
        Tally phases = new();
        for (int i = 0; i < (isBrief ? 0 : TuningRounds); i++)
        {
            settings = settings with { StepSize = Round.Tidy(size), Steps = new StrideTuner(size).Steps(length.Value) };
            tally = rounds.Run(round with { Settings = settings, Watch = Watch.Phase | Watch.ZeroMode, Share = 0.02, AtLeast = 16 });
            size *= StrideTuner.Factor(tally[Seen.Acceptance], tally[Seen.Failure]);
            length.LearnTypical(tally);
            length.LearnSlowest(i == 0 ? new Tally() : tally);
            phases = i == 0 ? phases : phases.Plus(tally);
        }

        (double variance, bool isResolved) = Survey.PhaseVarianceOf(phases, model.IsEntire);
        var survey = new Survey(T: 0, size, FlowSteps: 0, tally[Seen.LogLapse].MeanOr(0), variance, isResolved, Cost: 1 / size);
        return new Scales(length, Math.Exp(tally[Seen.LogCurvature].MeanOr(0)), survey, settings);
    }
}
