using LatticeWV.Manifolds;
using LatticeWV.Methods.Thimble;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Methods.Worldvolumes;

/// <summary>The last stage of warm-up for WV-HMC: W(t), both step sizes, and the window.</summary>
/// <param name="t0">The foot of the range of flow times.</param>
internal sealed class WorldvolumeStage(TuningContext context, TrajectoryLength length, TopSurface top, double t0)
{
    // W(t) and the step sizes depend on each other, so they take more rounds than a step size alone.
    private const int RoundCount = 10;

    // Fewer steps would spend most of a trajectory on its first projection.
    private const int FewestSteps = 5;

    // A trajectory crosses the worldvolume, unless that takes more than so many lengths.
    private const double MostLengths = 2;

    // The depths of the walls, as parts of T₁ − T₀. A soft one must be deeper than a step.
    private const double SoftDepth = 0.1, HardDepth = 0.01;

    private readonly SamplerWishes _given = context.Given;

    // On a group, the average phase falls only as a power of the coupling, however widely the angle varies.
    private readonly WeightFit _fit = new(t0, top.T, top.Surveys, context.Model is LinkModel links ? links.Dimension : double.MaxValue);

    // The worldvolume is thin, and takes about half the step of a surface.
    private readonly StrideTuner _main = new(top.Survey.StepSize / 2, context.Given.StepSize, context.Given.Steps);
    private readonly StrideTuner _embedded = new(top.Survey.StepSize, context.Given.EmbeddedStepSize, context.Given.EmbeddedSteps);

    public WorldvolumeSettings Run()
    {
        Tally recent = new();
        Instrument[] instruments = [new FlowTimeHistogram(t0, top.T), new ZeroModeMeter()];
        double share = context.Rounds.FinalShare / RoundCount;
        for (int i = 0; i < (context.IsBare ? 0 : RoundCount); i++)
        {
            WorldvolumeSettings settings = Current();
            Tally tally = context.Rounds.Run(new Round("tuning W(t) and the step sizes", settings, instruments, share));
            _fit.Learn(tally, settings.Weight);
            recent = i < RoundCount / 2 ? recent : recent.Plus(tally);
            length.LearnSlowest(tally);
            _main.Learn(tally[MotionReadings.Acceptance], tally[MotionReadings.Failure]);
            // The embedded accept test also pays for α′/α, which no step size can help. So only failures steer its steps.
            _embedded.Learn(tally[MotionReadings.EmbeddedFailure], largest: top.Survey.StepSize);
        }

        WorldvolumeSettings tuned = Current();
        return tuned with { Window = _given.Window ?? _fit.Window(tuned.Weight, recent) };
    }

    // A worldvolume trajectory should cross, and cover whatever length the embedded one leaves.
    private WorldvolumeSettings Current()
    {
        (double Size, int Steps)? embedded = _given.Embedded ? (_embedded.Size, _embedded.FixedTimeSteps(length.Value)) : null;
        double crossing = Math.Min(_fit.Thickness, MostLengths * length.Value);
        double left = length.Value - (embedded?.Size * embedded?.Steps ?? 0);
        int steps = _main.Steps(Math.Max(crossing, Math.Max(left, FewestSteps * _main.Size)));
        Wall lower = WallOf(_given.C0, _given.D0, deepest: context.Model.NeedsFlow ? t0 / 2 : double.MaxValue);
        var weight = new FlowTimeWeight(t0, top.T, _given.Tilt ?? _fit.Tilt, lower, WallOf(_given.C1, _given.D1));
        return new WorldvolumeSettings(weight, _given.Bounce, top.Numerics, new Stride(_main.Size, steps, context.Jitter), embedded);
    }

    // Left to warm-up, a wall is hard: reflection conserves H at any step size, while a soft wall is soon thinner than a step.
    private Wall WallOf(double? height, double? depth, double deepest = double.MaxValue)
    {
        double usualDepth = (top.T - t0) * (height > 0 ? SoftDepth : HardDepth);
        return new(height ?? (depth is null ? 0 : 1), depth ?? Round.Tidy(Math.Min(usualDepth, deepest)));
    }
}
