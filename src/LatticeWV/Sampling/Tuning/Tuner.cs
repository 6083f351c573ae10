using LatticeWV.Flows;
using LatticeWV.Models;

namespace LatticeWV.Sampling.Tuning;

/// <summary>
/// The plan of warm-up: thermalise at t = 0, choose the method, raise t, fix the flow and the phase, and tune the molecular
/// dynamics. It sees the chains only through the rounds' tallies, so a restart retraces its decisions.
/// </summary>
internal sealed class Tuner(Model model, SamplerSettings given, Rounds rounds)
{
    private const int FixedTimeRounds = 6;

    // Above an average phase of 1/2, no flow can win back its cost.
    private const double MildPhaseVariance = 1.39;

    // Where fixed-t sampling is trusted, the worldvolume need not reach below the surface with this σ².
    private const double LowestUsefulVariance = 4;

    private const int MostVariablesAlwaysDense = 128;

    // Only a step shorter than the distance to a zero of exp(−S) gets there, and observables have poles at those zeros.
    private const double SpreadNearZeros = 16;

    /// <summary>
    /// Whether one surface is in one piece that HMC can cover. Zeros cut it, and so does the flow between winding sectors,
    /// which matter in one dimension and on tiny lattices.
    /// </summary>
    private bool IsFixedTimeErgodic => model.IsEntire && model.Extents.Count(extent => extent > 2) > 1 && model.Variables > 32;

    public SamplerSettings Tune()
    {
        bool isStrideGiven = given is { StepSize: not null, Steps: not null };
        Method method = SettingsRules.MethodImplied(given);
        Scales scales = Thermalisation.Run(model, rounds, isBrief: rounds.IsBare && isStrideGiven && (given.FlowTime is not null || method == Method.Reweighting));
        bool isMild = model.IsReal || scales.RealSurface is { IsResolved: true, PhaseVariance: < MildPhaseVariance };
        long? rows = method == Method.Auto && !isMild && rounds.AreRowsFree ? RealSurfaceTrial.RowsNeeded(model, rounds, scales) : null;
        method = method != Method.Auto ? method : isMild || rows is not null ? Method.Reweighting : IsFixedTimeErgodic ? Method.GtHmc : Method.WvHmc;

        var scan = new FlowTimeScan(model, given, rounds, scales);
        double t1 = method == Method.Reweighting ? 0 : given.FlowTime?[^1] ?? scan.FindBest();
        if (t1 == 0 && method is Method.WvHmc or Method.Tlt)
        {
            throw Transport.Unreachable(scan.Guess(Round.Tidy(0.3 / scales.Curvature)));
        }

        if (given.FlowTime is not null && t1 > 0 && !rounds.IsBare && !(isStrideGiven && (method != Method.WvHmc || given.Tilt is not null)))
        {
            scan.Cover(t1);
        }

        double t0 = given.FlowTime?[0] ?? LowestTime(scan.Surveys, t1);
        SamplerSettings settings = given with { Method = method, FlowTime = [t1], StepSpread = null, Jitter = given.Jitter ?? (given.Steps is null ? 0.5 : 0), RowsNeeded = rows };
        settings = settings with { Solver = WorkEstimate.ChooseSolver(model, settings) };
        if (t1 > 0)
        {
            SamplerSettings top = scan.Guess(t1);
            top = top with { FlowSteps = given.FlowSteps ?? ChooseFlowSteps(top, scan.Surveys), PhaseTolerance = given.PhaseTolerance };
            (PhaseMethod phase, int? distance) = ChoosePhase(top);
            settings = settings with { FlowSteps = top.FlowSteps, Phase = phase, ProbeDistance = distance };
        }

        settings = method switch
        {
            Method.WvHmc => WorldvolumeTuning.Run(WorldvolumeTuning.WithWalls(settings, t0, t1), t0, t1, rounds, scales.Length, scan.Surveys),
            Method.Tlt => TuneFixedTime(settings with { FlowTime = given.FlowTime is { Count: > 2 } ladder ? ladder : LadderTuning.First(t0, t1) }, scales.Length, Survey.At(scan.Surveys, t1)),
            _ => TuneFixedTime(settings, scales.Length, Survey.At(scan.Surveys, t1)),
        };

        // Added last, so that the step size is tuned for the bulk.
        return settings with { StepSpread = given.StepSpread ?? (model.IsEntire || t1 == 0 || given.StepSize is not null ? null : SpreadNearZeros) };
    }

    private double LowestTime(IReadOnlyList<Survey> surveys, double t1) =>
        IsFixedTimeErgodic ? surveys.LastOrDefault(survey => survey.T < t1 / 1.5 && survey.PhaseVariance > LowestUsefulVariance)?.T ?? 0 : 0;

    // Without a survey this high, a few looks at the chains as they arrive must do.
    private int ChooseFlowSteps(SamplerSettings top, IReadOnlyList<Survey> surveys)
    {
        int steps = top.FlowSteps ?? 1;
        for (int look = 0, before = 0; look < 4 && steps != before && top.FlowTime?[0] > surveys[^1].T; look++)
        {
            double needed = Survey.FlowStepsOf(rounds.Run(new Round("choosing the flow's steps", top with { FlowSteps = steps }, Watch.FlowError, Share: 0)));
            (before, steps) = (steps, double.IsNaN(needed) ? steps : (int)Math.Min(Math.Ceiling(needed), 1000));
        }

        return steps;
    }

    // Adds probes until the error is well within the tolerance, or the dense matrix is cheaper.
    private (PhaseMethod Phase, int? Distance) ChoosePhase(SamplerSettings top)
    {
        bool mayBeDense = given is { Phase: PhaseMethod.Auto, ProbeDistance: null } && model.Variables <= DenseJacobian.MostVariables;
        if (given.Phase == PhaseMethod.Dense || (mayBeDense && (model.Footprint != Footprint.Local || model.Variables <= MostVariablesAlwaysDense)))
        {
            return (PhaseMethod.Dense, given.ProbeDistance);
        }

        int distance = given.ProbeDistance ?? 1;
        for (; given.ProbeDistance is null && distance < model.Extents.Sum() / 2; distance += 2)
        {
            Tally tally = rounds.Run(new Round("choosing the probes", top with { Phase = PhaseMethod.Probing, ProbeDistance = distance }, Watch.ProbeError, Share: 0));
            if (mayBeDense && tally[Seen.ProbingCost].Mean > 1)
            {
                return (PhaseMethod.Dense, null);
            }

            // The margin covers the noise of a few samples, and the spread between configurations.
            if (!(tally[Seen.PhaseError].Rms > 0.5 * given.PhaseTolerance))
            {
                break;
            }
        }

        return (PhaseMethod.Probing, distance);
    }

    private SamplerSettings TuneFixedTime(SamplerSettings settings, TrajectoryLength length, Survey survey)
    {
        var stride = new StrideTuner(survey.StepSize, given.StepSize, given.Steps);
        double share = Math.Max(0.4, 1 - rounds.ShareUsed) / FixedTimeRounds;
        SamplerSettings Current() => settings with { StepSize = stride.Size, Steps = stride.FixedTimeSteps(length.Value) };
        for (int i = 0; i < (rounds.IsBare ? 0 : FixedTimeRounds); i++)
        {
            Tally tally = rounds.Run(new Round("tuning the step size", Current(), Watch.ZeroMode, share));
            if (tally[Seen.Unreachable].Count > 0)
            {
                throw Transport.Unreachable(settings);
            }

            length.LearnSlowest(tally);
            stride.Learn(tally[Seen.Acceptance], tally[Seen.Failure]);
            // The last rounds keep the ladder, so that the replicas end in equilibrium on it.
            if (settings is { Method: Method.Tlt, FlowTime: { } ladder } && given.FlowTime is not { Count: > 2 } && i < FixedTimeRounds - 2)
            {
                settings = settings with { FlowTime = LadderTuning.Improve(ladder, tally) };
            }
        }

        return Current();
    }
}
