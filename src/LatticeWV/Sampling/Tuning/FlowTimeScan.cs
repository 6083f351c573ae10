using LatticeWV.Flows;
using LatticeWV.Models;
using MathNet.Numerics;

namespace LatticeWV.Sampling.Tuning;

/// <summary>Raises t in stages with GT-HMC, and surveys each surface on the way.</summary>
internal sealed class FlowTimeScan(Model model, SamplerSettings given, Rounds rounds, Scales scales)
{
    // The times tried, in units of the inverse curvature.
    private const double First = 0.3, Growth = 1.45, Last = 10;
    private const double Share = 0.04;

    // The variance of the angle needs the phase only roughly.
    private const double RoughPhase = 0.1;
    private const int MostVariablesForDense = 256;

    // Longer trajectories would often be lost to a failed step.
    private const int MostStepsNearZeros = 8;

    // The fall of ln σ² in the same unit of time, as measured for the complex scalar in two and four dimensions.
    private const double TypicalDecay = 1.6;

    private readonly List<Survey> _surveys = [scales.RealSurface];
    private int _probeDistance = 1;

    /// <summary>In rising order of t, from t = 0.</summary>
    public IReadOnlyList<Survey> Surveys => _surveys;

    private bool IsFarOff => _surveys[^1].PhaseVariance > 25 && _surveys[^1].T * scales.Curvature < 1;

    /// <summary>Goes up until it no longer pays, and returns the time with the least cost per effective sample.</summary>
    public double FindBest()
    {
        for (double t = First / scales.Curvature; t < Last / scales.Curvature && Visit(Round.Tidy(t)); t *= IsFarOff ? Growth * Growth : Growth)
        {
            List<Survey> smooth = Smoothed();
            Survey last = smooth[^1], previous = smooth[^2];
            bool isPastBest = previous is { T: > 0, IsResolved: true, PhaseVariance: < 1.5 } && last.LogPrice > previous.LogPrice;
            // With no branches in Im S, only a lack of samples leaves σ² unknown: time is up, or the chains are stuck.
            bool isStalling = last.StepSize < _surveys[1].StepSize / 4 || (model.IsEntire && !last.IsResolved);
            if (isPastBest || isStalling || last is { IsResolved: true, PhaseVariance: < 0.25 })
            {
                break;
            }
        }

        List<Survey> surveys = Smoothed();
        if (model.IsEntire && !surveys[^1].IsResolved && surveys.LastOrDefault(survey => survey.IsResolved) is { PhaseVariance: > 1 } top)
        {
            // The scan was cut short while the phase was still wild, so go to where σ² should have fallen to 1.
            return Round.Tidy(Math.Min(top.T + Math.Log(top.PhaseVariance) / (TypicalDecay * scales.Curvature), Last / scales.Curvature));
        }

        double from = surveys[Math.Min(1, surveys.Count - 1)].T, to = surveys[^1].T;
        IEnumerable<Survey> candidates = Enumerable.Range(0, 65).Select(i => Survey.At(surveys, double.Lerp(from, to, i / 64.0)));
        return Round.Tidy(candidates.Where(survey => survey.IsResolved).MinBy(survey => survey.LogPrice)?.T ?? to);
    }

    /// <summary>Surveys a few times up to one that was given.</summary>
    public void Cover(double top)
    {
        for (double t = top / 4; t <= top && Visit(t); t *= 2)
        {
        }
    }

    /// <summary>GT-HMC at a time, with what the surveys suggest for all that was not given.</summary>
    public SamplerSettings Guess(double t)
    {
        Survey near = Survey.At(_surveys, t), top = _surveys[^1];
        // The flow's error goes as (t λ)⁶/steps⁵.
        double flowSteps = t <= top.T ? near.FlowSteps
            : top.T > 0 ? top.FlowSteps * Math.Pow(t / top.T, 1.2)
            : 0.4 * Math.Pow(t * scales.Curvature, 1.2) / Math.Pow(given.FlowTolerance, 0.2);
        return new SamplerSettings
        {
            Method = Method.GtHmc,
            FlowTime = [t],
            StepSize = Round.Tidy(near.StepSize),
            Steps = Math.Min(new StrideTuner(near.StepSize).Steps(scales.Length.Value), model.IsEntire ? int.MaxValue : MostStepsNearZeros),
            Jitter = 0.5,
            Solver = given.Solver is Solver.Simplified or Solver.Newton ? Solver.Auto : given.Solver,
            FlowSteps = given.FlowSteps ?? (int)Math.Clamp(Math.Ceiling(flowSteps), 1, 1000),
            FlowTolerance = given.FlowTolerance,
            ConstraintTolerance = given.ConstraintTolerance,
            CacheMegabytes = given.CacheMegabytes,
        };
    }

    // A few samples give σ² only roughly. With no zeros in the way it falls about exponentially, so a line through the last surveys is better.
    private List<Survey> Smoothed()
    {
        Survey[] recent = [.. _surveys.Where(survey => survey.IsResolved).TakeLast(4)];
        if (!model.IsEntire || recent.Length < 4)
        {
            return _surveys;
        }

        Func<double, double> line = Fit.LineFunc([.. recent.Select(survey => survey.T)], [.. recent.Select(survey => Math.Log(survey.PhaseVariance))]);
        return [.. _surveys.Select(survey => recent.Contains(survey) ? survey with { PhaseVariance = Math.Exp(line(survey.T)) } : survey)];
    }

    private bool Visit(double t)
    {
        bool isDense = model.Variables <= (model.Footprint == Footprint.Local ? MostVariablesForDense : DenseJacobian.MostVariables);
        SamplerSettings settings = Guess(t) with { Phase = isDense ? PhaseMethod.Dense : PhaseMethod.Probing, ProbeDistance = _probeDistance, PhaseTolerance = RoughPhase };
        var round = new Round($"choosing the flow time: t = {t}", settings, Watch.FlowError | Watch.Phase | Watch.ZeroMode, Share) { AtLeast = 12 };
        double size = Survey.At(_surveys, t).StepSize;
        Tally tally = new();
        for (double tries = 0, factor = 0; tries < 3 && factor < 0.6; tries++, size *= factor)
        {
            // A step size that is far too large leaves the chains where they are, and tells nothing about the phase.
            tally = rounds.Run(round with { Settings = settings with { StepSize = Round.Tidy(size) } });
            factor = StrideTuner.Factor(tally[Seen.Acceptance], tally[Seen.Failure]);
        }

        if (tally[Seen.Unreachable].Count > 0 || tally[Seen.LogFlowSteps].Count == 0)
        {
            return false;
        }

        scales.Length.LearnSlowest(tally);
        double flowSteps = Survey.FlowStepsOf(tally);
        double cost = tally[Seen.SweepsPerStep].MeanOr(1) / size * (given.FlowSteps is null ? flowSteps / (settings.FlowSteps ?? 1) : 1);
        (double variance, bool isResolved) = Survey.PhaseVarianceOf(tally, model.IsEntire);
        _surveys.Add(new Survey(t, size, flowSteps, tally[Seen.LogLapse].MeanOr(_surveys[^1].LogLapse), variance, isResolved, cost));
        _probeDistance += Math.Pow(tally[Seen.PhaseError].Rms, 2) > 0.02 + 0.1 * variance ? 2 : 0;
        return true;
    }
}
