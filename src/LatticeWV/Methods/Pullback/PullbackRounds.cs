using LatticeWV.Sampling;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Methods.Pullback;

/// <summary>Runs the rounds of this method's warm-up, and tunes the stride on the way.</summary>
internal sealed class PullbackRounds(TuningContext context, Scales scales)
{
    /// <summary>A step of a trajectory goes through the map and back, and takes the gradient of J.</summary>
    public const double PushesPerStep = 2.3;

    // A trajectory renews the typical mode, which takes this many of its radians. It goes on for the slowest one only while it costs
    // less than this share of a measurement.
    private const double ShortestLength = 2.2, ShareOfMeasurement = 0.3;

    // The map roughens the potential, so that it takes a somewhat smaller step than the real surface.
    private const double StepFactor = 0.8;

    // A round is made again, up to so many times, if its step size needs a factor below this.
    private const int MostTries = 4;
    private const double LeastStepFactor = 0.6;

    private StrideTuner _tuner = NewTuner(context, StepFactor * scales.RealSurface.StepSize);

    /// <summary>On a <see cref="Miniature"/>, the factor by which variances are larger on the lattice that it stands for.</summary>
    public double Magnification { get; init; } = 1;

    /// <summary>What a measurement costs, once that is known.</summary>
    public double PushesOfMeasurement { get; set; }

    public Stride Stride => new(_tuner.Size, _tuner.FixedTimeSteps(Length), context.Jitter, context.Given.StepSpread ?? 1);

    private double Length
    {
        get
        {
            double affordable = _tuner.Size * ShareOfMeasurement * PushesOfMeasurement / PushesPerStep;
            return Math.Min(scales.Length.ForSlowestMode, Math.Max(affordable, ShortestLength / Math.Sqrt(scales.Curvature)));
        }
    }

    /// <summary>The map has changed, so what was learnt of the step size is only a guess.</summary>
    public void Forget() => _tuner = NewTuner(context, _tuner.Size);

    /// <summary>Null if a chain stands where the map blows up.</summary>
    public Tally? TryRun(string stage, PullbackSettings settings, double share, int atLeast, params Instrument[] instruments)
    {
        for (int tries = 1; ; tries++)
        {
            var round = new Round(stage, settings with { Stride = Stride }, [new SlowModeMeter(), .. instruments], share);
            Tally tally = context.Rounds.Run(round with { AtLeast = atLeast });
            if (tally[MotionReadings.Unreachable].Count > 0)
            {
                return null;
            }

            if (tally[MotionReadings.Sweeps].Count == 0)
            {
                return tally;
            }

            scales.Length.LearnSlowest(tally);
            _tuner.Learn(tally[MotionReadings.Acceptance], tally[MotionReadings.Failure]);
            if (StrideTuner.Factor(tally) >= LeastStepFactor || context.Given.StepSize is not null || tries == MostTries)
            {
                return tally;
            }
        }
    }

    public Tally Run(string stage, PullbackSettings settings, double share, int atLeast, params Instrument[] instruments) =>
        TryRun(stage, settings, share, atLeast, instruments) ?? throw context.Unreachable(settings.Schedule.T);

    private static StrideTuner NewTuner(TuningContext context, double size) => new(size, context.Given.StepSize, context.Given.Steps);

    private sealed class SlowModeMeter : Instrument
    {
        public override void Read(Sighting sighting, Tally tally)
        {
            if (sighting.Sampler.Model.Footprint == Models.Footprint.Local)
            {
                tally.Add(ZeroModeMeter.ZeroMode, ZeroModeMeter.SizeOf(sighting.Chain.X));
            }
        }
    }
}

/// <summary>An instrument for these rounds, which finds the map traced at the chain's point.</summary>
internal abstract class PullbackInstrument : Instrument
{
    public sealed override void Read(Sighting sighting, Tally tally)
    {
        var transition = (PullbackTransition)sighting.Sampler.Transition;
        transition.Map.Trace(sighting.Chain.X);
        Read(transition, sighting, tally);
    }

    protected abstract void Read(PullbackTransition transition, Sighting sighting, Tally tally);
}
