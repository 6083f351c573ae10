using LatticeWV.Flows;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Methods.Thimble;

/// <summary>Raises t in stages with GT-HMC, and surveys each surface on the way.</summary>
internal sealed class FlowTimeScan(TuningContext context, Scales scales)
{
    public const int MostFlowSteps = 1000;

    // The times tried, in units of the inverse curvature. The typical mode has hardly flowed at the first, and is frozen at the last.
    private const double First = 0.3, Growth = 1.45, Last = 10;

    // Above this σ², and before the typical mode has flowed, every other time is skipped.
    private const double WildVariance = 25;

    // Ten surveys then take less than half of the budget, and each knows σ² to about 40%.
    private const double Share = 0.04;
    private const int FewestTrajectories = 12;

    // The variance of the angle needs the phase only roughly: probes are added when their noise passes this floor and share of σ².
    private const double RoughPhase = 0.1, NoiseFloor = 0.02, NoiseShare = 0.1;
    private const int MostVariablesForDense = 256;

    // Longer trajectories would often be lost to a failed step.
    private const int MostStepsNearZeros = 8;

    // A survey is made again, up to so many times, if its step size needs a factor below this.
    private const int MostTries = 3;
    private const double LeastStepFactor = 0.6;

    // If more of the steps fail even then, the chains stand still.
    private const double MostFailures = 0.5;

    // The flow's error goes as (t λ)⁶/steps⁵. With the factor below, it is the tolerance on the scalar field.
    private const double StepsExponent = (DormandPrince.Order + 1.0) / DormandPrince.Order, StepsFactor = 0.4;

    private readonly Model _model = context.Model;
    private readonly SamplerWishes _given = context.Given;
    private readonly List<Survey> _surveys = [scales.RealSurface];
    private int _probeDistance = 1;
    private bool _isBlocked;

    /// <summary>In rising order of t, from t = 0.</summary>
    public IReadOnlyList<Survey> Surveys => _surveys;

    private bool IsFarOff => _surveys[^1].PhaseVariance > WildVariance && _surveys[^1].T * scales.Curvature < 1;

    public static double FirstTime(Scales scales) => Round.Tidy(First / scales.Curvature);

    /// <summary>What was given, but for a slow solver, and with a number of flow steps if none was.</summary>
    public static Numerics Quick(TuningContext context, int flowSteps) => Numerics.Of(context.Model, context.Given with
    {
        Solver = context.Given.Solver is Solver.Simplified or Solver.Newton ? Solver.Auto : context.Given.Solver,
        FlowSteps = context.Given.FlowSteps ?? flowSteps,
        ReverseCheck = true,
    });

    /// <summary>With no more of the Jacobian's phase than a survey needs.</summary>
    public static Numerics Rough(Model model, Numerics numerics, int probeDistance)
    {
        bool isDense = model.Variables <= (model.Footprint == Footprint.Local ? MostVariablesForDense : DenseJacobian.MostVariables);
        return numerics with { ProbeDistance = isDense ? null : probeDistance, PhaseTolerance = RoughPhase };
    }

    /// <summary>Goes up until it no longer pays, and returns the time with the least cost per effective sample.</summary>
    public double FindBest()
    {
        var choice = new FlowTimeChoice(_surveys, _model.IsEntire);
        double t = Math.Max(First / scales.Curvature, Growth * _surveys[0].T), highest = Last / scales.Curvature;
        while (t < highest && Visit(Round.Tidy(t)) && !choice.HasSeenEnough())
        {
            t *= IsFarOff ? Growth * Growth : Growth;
        }

        // No guess may lie beyond a surface that the chains could not use. Nor does σ² of angles fall as the guess assumes.
        double limit = _isBlocked || _model.Angles is [_, ..] ? _surveys[^1].T : Math.Max(highest, _surveys[^1].T);
        return Round.Tidy(Math.Min(choice.Best(scales.Curvature), limit));
    }

    /// <summary>Surveys a quarter of a time that was given, a half, and the whole.</summary>
    public void Cover(double top)
    {
        double t = top / 4;
        while (t <= top && (t <= _surveys[0].T || Visit(t)))
        {
            t *= 2;
        }
    }

    /// <summary>GT-HMC at a time, with what the surveys suggest for all that was not given.</summary>
    public ThimbleSettings Guess(double t)
    {
        double size = Survey.At(_surveys, t).StepSize;
        int steps = Math.Min(new StrideTuner(size).Steps(scales.Length.Value), _model.IsEntire ? int.MaxValue : MostStepsNearZeros);
        Numerics numerics = Quick(context, (int)Math.Clamp(Math.Ceiling(GuessFlowSteps(t)), 1, MostFlowSteps));
        return new ThimbleSettings(t, numerics, new Stride(Round.Tidy(size), steps, Stride.UsualJitter));
    }

    private double GuessFlowSteps(double t) => _surveys[^1] switch
    {
        var top when t <= top.T => Survey.At(_surveys, t).FlowSteps,
        { T: > 0 } top => top.FlowSteps * Math.Pow(t / top.T, StepsExponent),
        _ => StepsFactor * Math.Pow(t * scales.Curvature, StepsExponent) / Math.Pow(_given.FlowTolerance, 1.0 / DormandPrince.Order),
    };

    // Adds a survey. Returns false if the surface cannot be reached, or the chains cannot move on it.
    private bool Visit(double t)
    {
        ThimbleSettings guess = Guess(t);
        Numerics numerics = Rough(_model, guess.Numerics, _probeDistance);
        (Tally tally, double size) = RunWithFitStep(guess with { Numerics = numerics });
        bool isStuck = _surveys.Count > 1 && tally[MotionReadings.Failure].MeanOr(0) > MostFailures;
        _isBlocked = isStuck || tally[MotionReadings.Unreachable].Count > 0;
        if (_isBlocked || tally[FlowErrorMeter.LogFlowSteps].Count == 0)
        {
            return false;
        }

        scales.Length.LearnSlowest(tally);
        double flowSteps = FlowErrorMeter.StepsNeeded(tally);
        double sweepsPerStep = tally[MotionReadings.SweepsPerStep].MeanOr(1) * (_given.FlowSteps ?? flowSteps) / numerics.FlowSteps;
        double logLapse = tally[LapseMeter.LogLapse].MeanOr(_surveys[^1].LogLapse);
        (double variance, bool isResolved) = PhaseMeter.Variance(tally, _model.IsEntire);
        var survey = new Survey(t, size, flowSteps, logLapse, variance, isResolved, Cost: sweepsPerStep / size);
        _surveys.Add(survey with { Scatter = ScatterReadings.Of(tally) });
        bool isNoisy = Math.Pow(tally[PhaseMeter.PhaseError].Rms, 2) > NoiseFloor + NoiseShare * variance;
        _probeDistance += isNoisy ? 2 : 0;
        return true;
    }

    // A step size that is far too large leaves the chains where they are, and tells nothing about the phase.
    private (Tally Tally, double BetterSize) RunWithFitStep(ThimbleSettings settings)
    {
        Instrument[] instruments = [new LapseMeter(), new ZeroModeMeter(), new FlowErrorMeter(), new PhaseMeter()];
        double size = Survey.At(_surveys, settings.T).StepSize;
        for (int tries = 1; ; tries++)
        {
            settings = settings with { Stride = settings.Stride with { Size = Round.Tidy(size) } };
            var round = new Round($"choosing the flow time: t = {settings.T}", settings, instruments, Share);
            Tally tally = context.Rounds.Run(round with { AtLeast = FewestTrajectories });
            double factor = StrideTuner.Factor(tally);
            size *= factor;
            if (factor >= LeastStepFactor || tries == MostTries)
            {
                return (tally, size);
            }
        }
    }
}
