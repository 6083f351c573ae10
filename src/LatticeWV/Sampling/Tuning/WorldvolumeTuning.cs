namespace LatticeWV.Sampling.Tuning;

/// <summary>The last stage of warm-up for WV-HMC: W(t), both step sizes, and the window.</summary>
internal static class WorldvolumeTuning
{
    private const int Count = 10, FewestSteps = 5;

    /// <summary>
    /// The settings with their walls. Left to warm-up, these are hard: reflection conserves H at any step size, while a soft
    /// wall is soon thinner than a step.
    /// </summary>
    public static SamplerSettings WithWalls(SamplerSettings settings, double t0, double t1)
    {
        double Depth(double? height) => Round.Tidy((t1 - t0) * (height > 0 ? 0.1 : 0.01));
        return settings with
        {
            FlowTime = [t0, t1],
            C0 = settings.C0 ?? (settings.D0 is null ? 0 : 1),
            C1 = settings.C1 ?? (settings.D1 is null ? 0 : 1),
            D0 = settings.D0 ?? Depth(settings.C0),
            D1 = settings.D1 ?? Depth(settings.C1),
        };
    }

    /// <param name="given">Complete but for what this stage tunes.</param>
    public static SamplerSettings Run(SamplerSettings given, double t0, double t1, Rounds rounds, TrajectoryLength trajectory, IReadOnlyList<Survey> surveys)
    {
        var fit = new WeightFit(t0, t1, surveys);
        double fixedTimeSize = Survey.At(surveys, t1).StepSize;
        StrideTuner main = new(fixedTimeSize / 2, given.StepSize, given.Steps), embedded = new(fixedTimeSize, given.EmbeddedStepSize, given.EmbeddedSteps);
        // The distance across the worldvolume is ∫ α dt.
        double thickness = (t1 - t0) * Enumerable.Range(0, 8).Average(i => Math.Exp(Survey.At(surveys, double.Lerp(t0, t1, (i + 0.5) / 8)).LogLapse));
        SamplerSettings Current()
        {
            // A worldvolume trajectory should cross, and cover whatever length the embedded one leaves.
            double length = trajectory.Value, covered = given.Embedded ? embedded.Size * embedded.FixedTimeSteps(length) : 0;
            return given with
            {
                Tilt = given.Tilt ?? fit.Tilt,
                StepSize = main.Size,
                Steps = main.Steps(Math.Max(Math.Min(thickness, 2 * length), Math.Max(length - covered, FewestSteps * main.Size))),
                EmbeddedStepSize = given.Embedded ? embedded.Size : given.EmbeddedStepSize,
                EmbeddedSteps = given.Embedded ? embedded.FixedTimeSteps(length) : given.EmbeddedSteps,
            };
        }

        Tally recent = new();
        double share = Math.Max(0.4, 1 - rounds.ShareUsed) / Count;
        for (int i = 0; i < (rounds.IsBare ? 0 : Count); i++)
        {
            SamplerSettings settings = Current();
            Tally tally = rounds.Run(new Round("tuning W(t) and the step sizes", settings, Watch.Histogram | Watch.ZeroMode, share));
            fit.Learn(tally, settings.Weight());
            recent = i < Count / 2 ? recent : recent.Plus(tally);
            trajectory.LearnSlowest(tally);
            main.Learn(tally[Seen.Acceptance], tally[Seen.Failure]);
            // The embedded accept test also pays for α′/α, which no step size can help. So only failures steer its steps.
            embedded.Learn(tally[Seen.EmbeddedFailure], largest: fixedTimeSize);
        }

        SamplerSettings tuned = Current();
        return tuned with { Window = given.Window ?? fit.Window(tuned.Weight(), recent) };
    }
}
