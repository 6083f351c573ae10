using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Sampling;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Methods.Pullback;

/// <summary>
/// Chooses the flow time and the steps of the map. The variance σ² of the angle falls exponentially with the time, down to a floor
/// that the steps, the thimbles' curvature and winding sectors set. So each survey aims at a target from the rate seen so far.
/// </summary>
internal sealed class SurfaceStage(TuningContext context, Scales scales, PullbackRounds rounds)
{
    // A longer flow costs more steps, which balances what it saves at the first σ². It also makes the probes noisier, so the target
    // rises by a multiple of their noise.
    private const double LeastTarget = 0.1, TargetPerNoise = 2;

    // In units of the inverse curvature: the first time, the longest and the shortest advance, and the last time.
    private const double First = 0.6, LongestAdvance = 0.6, ShortestAdvance = 0.15, Last = 6;

    // The fall of ln σ² in that unit is taken to lie between these. It is 4 for a Gaussian mode of typical stiffness.
    private const double SlowestDecay = 1, FastestDecay = 7;

    // σ² has met its floor if ln σ² falls by less than this share of what was expected. A tolerable σ² need only be nearing it.
    private const double LeastShareOfFall = 0.35, ShareOfFallNearFloor = 0.75, TolerableVariance = 3;

    // If σ² rises by this factor, the map has begun to fold somewhere on the way.
    private const double RiseAtCliff = 2;

    // A step is at most this long for the typical mode, and for the stiffest, for which the map would otherwise fold.
    private const double LongestTypicalStep = 0.55, LongestStiffStep = 1.3;

    // The exact flow keeps Im S. The steps may add this much variance to it, which falls as the fourth power of their size.
    private const double StepVariance = 0.1;
    private const double StepOrder = 4;
    private const int MostSteps = 200;

    // They give σ² to about 30%, and to 20%.
    private const int FewestTrajectories = 24, MiniatureTrajectories = 72;
    private const double Share = 0.03;

    private readonly SamplerWishes _given = context.Given;
    private readonly Metric _metric = MetricWish.Of(context.Given) ?? Metric.Identity;
    private readonly double _unit = 1 / scales.Curvature;
    private double _longestStep = LongestTypicalStep / scales.Curvature, _accurateStep = double.PositiveInfinity;

    /// <inheritdoc cref="Miniature.ExcessOfLongWaves"/>
    public double Excess { get; init; } = 1;

    public PullbackSettings Run()
    {
        if (_given is { FlowTime: [double given], BackSteps: not null, FlowSteps: not null })
        {
            return At(given);
        }

        LookAtStiffness();
        if (_given.FlowTime is not [double t])
        {
            return At(FindTime());
        }

        _ = context.IsBare ? null : Visit(t);
        return At(t);
    }

    private double FindTime()
    {
        (double T, double Variance) reached = (0, rounds.Magnification * scales.RealSurface.PhaseVariance);
        double t = First * _unit, expectedFall = 0;
        while (t <= Last * _unit && Visit(Round.Tidy(t)) is var (variance, noise))
        {
            double fall = Math.Log(reached.Variance / variance);
            if (reached.T > 0 && variance > RiseAtCliff * reached.Variance)
            {
                return reached.T;
            }

            if (fall < (variance < TolerableVariance ? ShareOfFallNearFloor : LeastShareOfFall) * expectedFall)
            {
                // Lower down, σ² was still falling fast, and what hides that here would not go away there.
                return fall > 0 ? t : (t + reached.T) / 2;
            }

            double decay = Math.Clamp(fall / (t - reached.T), SlowestDecay / _unit, FastestDecay / _unit);
            double target = (LeastTarget + TargetPerNoise * noise) / Excess;
            double advance = Math.Min(Math.Log(variance / target) / decay, LongestAdvance * _unit);
            if (advance < ShortestAdvance * _unit)
            {
                return Math.Max(t + advance / 2, (t + reached.T) / 2);
            }

            (reached, t, expectedFall) = ((t, variance), t + advance, decay * advance);
        }

        return reached.T > 0 ? reached.T : throw context.Unreachable(Round.Tidy(t));
    }

    private void LookAtStiffness()
    {
        var settings = new Reweighting.RealSurfaceSettings(scales.Stride) { Metric = _metric };
        var look = new Round("choosing the flow's steps", settings, [new StiffnessMeter()], Share: 0) { IsThermalisation = true };
        double stiffness = Math.Exp(context.Rounds.Run(look)[StiffnessMeter.LogStiffness].MeanOr(0));
        _longestStep = Math.Min(_longestStep, LongestStiffStep / stiffness);
    }

    // Returns σ² and the variance of the probes' noise in it, or null if the surface cannot be reached.
    private (double Variance, double Noise)? Visit(double t)
    {
        PullbackSettings settings = At(t);
        rounds.Forget();
        string stage = $"choosing the flow time: t = {t}";
        int trajectories = FewestTrajectories;
        if (rounds.Magnification > 1)
        {
            // Rows are cheap, so the ensemble can be about the true one, and σ² better known.
            if (rounds.TryRun(stage, settings, share: 0, FewestTrajectories, new RegressionMeter()) is not { } seen)
            {
                return null;
            }

            (settings, trajectories) = (settings with { Fit = RegressionMeter.Refit(seen, settings) }, MiniatureTrajectories);
        }

        if (rounds.TryRun(stage, settings, Share, trajectories, new AngleMeter()) is not { } tally)
        {
            return null;
        }

        double step = t / settings.Schedule.ForwardSteps;
        _accurateStep = step * Math.Pow(StepVariance / (rounds.Magnification * tally[AngleMeter.Drift].Variance), 1 / StepOrder);
        (double variance, bool isResolved) = PhaseMeter.Variance(tally, context.Model.IsEntire);

        // Chains that are stuck resolve nothing, but their angles still show a map that has folded.
        variance = isResolved || !context.Model.IsEntire ? variance : Math.Max(variance, tally[PhaseMeter.Angle].Variance);
        double noise = Math.Pow(tally[PhaseMeter.PhaseError].Rms, 2);
        return (rounds.Magnification * variance, rounds.Magnification * noise);
    }

    private PullbackSettings At(double time)
    {
        double t = _given.FlowTime is null ? Round.Tidy(time) : time;
        int StepsOf(double longest) => (int)Math.Clamp(Math.Ceiling(t / longest), 1, MostSteps);
        int forward = _given.FlowSteps ?? StepsOf(double.MinNumber(_longestStep, _accurateStep));
        var schedule = new FlowSchedule(t, _given.BackSteps ?? StepsOf(_longestStep), forward);
        ProbePlan? probes = ProbeStage.IsDense(context.Model, _given) ? null : ProbePlan.RoughFor(context.Model);
        return new PullbackSettings(_metric, schedule, probes, rounds.Stride) { Fit = _given.Fit ?? [0] };
    }

    private sealed class AngleMeter : PullbackInstrument
    {
        /// <summary>How much the forward steps change Im S.</summary>
        public static Reading Drift { get; } = new("drift_of_im_s");

        protected override void Read(PullbackTransition transition, Sighting sighting, Tally tally)
        {
            (PullbackMap map, RandomStream random) = (transition.Map, sighting.Random);
            double end = sighting.Sampler.Action.Value(map.Z).Imaginary;
            double turningPoint = sighting.Sampler.Action.Value(map.Nodes[map.Schedule.BackSteps]).Imaginary;
            tally.Add(Drift, sighting.Sampler.Model.IsEntire ? end - turningPoint : Math.IEEERemainder(end - turningPoint, Math.Tau));
            IDeterminant determinant = transition.Determinant;
            double noise = (determinant.SampleNoise(random.Skip(1)) + determinant.SampleRemainderNoise(random.Skip(2))).OfPhase;
            PhaseMeter.Note(determinant.Measure(random).Value.Imaginary - end, Math.Sqrt(noise), tally);
        }
    }
}
