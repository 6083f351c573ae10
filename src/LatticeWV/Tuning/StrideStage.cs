using LatticeWV.Sampling;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Tuning;

/// <summary>The last stage of warm-up on fixed surfaces: the size and number of the steps.</summary>
/// <param name="firstSize">What the step size is thought to be.</param>
internal sealed class StrideStage(TuningContext context, TrajectoryLength length, double firstSize)
{
    // The tuner's corrections have shrunk to a third by then.
    private const int RoundCount = 6;

    private readonly StrideTuner _tuner = new(firstSize, context.Given.StepSize, context.Given.Steps);
    private readonly double _share = context.Rounds.FinalShare / RoundCount;

    public int Rounds => context.IsBare ? 0 : RoundCount;

    public Stride Stride => new(_tuner.Size, _tuner.FixedTimeSteps(length.Value), context.Jitter);

    /// <summary>Runs all the rounds.</summary>
    public T Tune<T>(T settings, double flowTime)
        where T : TunedSettings
    {
        for (int i = 0; i < Rounds; i++)
        {
            Run(settings, flowTime);
        }

        return settings with { Stride = Stride };
    }

    /// <summary>Runs one round with the stride so far, and learns from it.</summary>
    public Tally Run(TunedSettings settings, double flowTime, params Instrument[] instruments)
    {
        var round = new Round("tuning the step size", settings with { Stride = Stride }, [new ZeroModeMeter(), .. instruments], _share);
        Tally tally = context.RunOrFail(round, flowTime);
        length.LearnSlowest(tally);
        _tuner.Learn(tally[MotionReadings.Acceptance], tally[MotionReadings.Failure]);
        return tally;
    }
}
