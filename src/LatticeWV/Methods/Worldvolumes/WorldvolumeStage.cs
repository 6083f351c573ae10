using LatticeWV.Manifolds;
using LatticeWV.Methods.Thimble;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Methods.Worldvolumes;

/// <summary>The last stage of warm-up for WV-HMC: W(t), both step sizes, and the window.</summary>
internal static class WorldvolumeStage
{
    // W(t) and the step sizes depend on each other, so they take more rounds than a step size alone.
    private const int RoundCount = 10;

    // Fewer steps would spend most of a trajectory on its first projection.
    private const int FewestSteps = 5;

    public static TuningStage Stage { get; } = new("tuning W(t) and the step sizes", Run);

    private static Plan Run(Plan plan)
    {
        (SamplerWishes given, var top, double t0) = (plan.Given, (ThimbleSettings)plan.Settings, FlowTimeScan.Foot(plan));
        Numerics numerics = top.Numerics with { Solver = Numerics.Of(plan.Model, given, movesInTime: true).Solver };

        // On a group, the average phase falls only as a power of the coupling, however widely the angle varies.
        var fit = new WeightFit(t0, top.T, plan.Surveys, plan.Model is LinkModel links ? links.Dimension : double.MaxValue);

        // The worldvolume is thin, and takes about half the step of a surface.
        double largest = plan.Pacing.Size;
        Pacing main = plan.Pacing.Obeying(given) with { Size = largest / 2 };
        Pacing embedded = plan.Pacing with { GivenSize = given.EmbeddedStepSize, GivenSteps = given.EmbeddedSteps };
        Wall lower = WallOf(given.C0, given.D0, top.T - t0, deepest: plan.Model.NeedsFlow ? t0 / 2 : double.MaxValue);
        Wall upper = WallOf(given.C1, given.D1, top.T - t0);

        // A worldvolume trajectory should cross, unless that takes over two lengths, and cover whatever the embedded one leaves.
        WorldvolumeSettings Current()
        {
            double length = main.WantedLength;
            (double Size, int Steps)? slice = given.Embedded ? (embedded.StepSize, (embedded with { Length = length }).Stride.Steps) : null;
            double left = length - (slice?.Size * slice?.Steps ?? 0);
            int steps = main.StepsFor(Math.Max(Math.Min(fit.Thickness, 2 * length), Math.Max(left, FewestSteps * main.StepSize)));
            var weight = new FlowTimeWeight(t0, top.T, given.Tilt ?? fit.Tilt, lower, upper);
            return new WorldvolumeSettings(weight, given.Bounce, numerics, new Stride(main.StepSize, steps, main.Jitter), slice);
        }

        Tally recent = new();
        int samples = Math.Max(plan.Within(StrideStage.Samples * 2), plan.Spare / RoundCount);
        for (int round = 0; round < (plan.Budget.IsBare ? 0 : RoundCount); round++)
        {
            WorldvolumeSettings settings = Current();
            Round walk = plan.Walk(plan.LengthFor(samples), new FlowTimeHistogram(t0, top.T), new ZeroModeMeter());
            Tally tally = plan.Run(walk with { Settings = settings });
            fit.Learn(tally, settings.Weight);
            recent = round < RoundCount / 2 ? recent : Tally.Total(recent, tally);

            // The embedded accept test also pays for α′/α, which no step size can help. So only failures steer its steps.
            (main, embedded) = (main.Learn(tally), embedded.Learn(tally[MotionReadings.EmbeddedFailure], largest));
        }

        WorldvolumeSettings tuned = Current();
        tuned = tuned with { Window = given.Window ?? fit.Window(tuned.Weight, recent) };
        return plan with { Settings = tuned, Pacing = main.Fixed(tuned.Stride), WorkPerTrajectory = double.PositiveInfinity };
    }

    // Left to warm-up, a wall is hard: reflection conserves H at any step size, while a soft wall is soon thinner than a step.
    private static Wall WallOf(double? height, double? depth, double range, double deepest = double.MaxValue) =>
        new(height ?? (depth is null ? 0 : 1), depth ?? Round.Tidy(Math.Min(range / (height > 0 ? 10 : 100), deepest)));
}
