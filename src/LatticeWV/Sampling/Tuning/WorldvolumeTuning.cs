using LatticeWV.Flows;

namespace LatticeWV.Sampling.Tuning;

/// <summary>The last stage of warm-up for WV-HMC: W(t), both step sizes, and the window.</summary>
internal static class WorldvolumeTuning
{
    private const int Count = 10;

    /// <summary>
    /// The settings with their walls. Left to warm-up, these are hard: reflection conserves H at any step size, while a soft
    /// wall is soon thinner than a step.
    /// </summary>
    public static SamplerSettings WithWalls(SamplerSettings settings, double t0, double t1)
    {
        double Depth(double? height) => StepTuning.Tidy((t1 - t0) * (height > 0 ? 0.1 : 0.01));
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
    public static SamplerSettings Run(SamplerSettings given, double t0, double t1, Rounds rounds, double length, IReadOnlyList<Survey> surveys)
    {
        var fit = new WeightFit(t0, t1, surveys);
        double embeddedSize = Survey.At(surveys, t1).StepSize, size = embeddedSize / 2;
        // The distance across the worldvolume is ∫ α dt. With fixed-t trajectories to move x, crossing it is all that counts.
        double thickness = (t1 - t0) * Enumerable.Range(0, 8).Average(i => Math.Exp(Survey.At(surveys, double.Lerp(t0, t1, (i + 0.5) / 8)).LogLapse));
        double crossing = Math.Min(thickness, 2 * length);
        SamplerSettings Current() => given with
        {
            Tilt = given.Tilt ?? fit.Tilt,
            StepSize = given.StepSize ?? StepTuning.Tidy(size),
            Steps = given.Steps ?? (given.Embedded ? StepTuning.Steps(crossing, given.StepSize ?? size, 5, 50) : StepTuning.Steps(Math.Max(length, crossing), given.StepSize ?? size)),
            EmbeddedStepSize = given.EmbeddedStepSize ?? (given.Embedded ? StepTuning.Tidy(embeddedSize) : null),
            EmbeddedSteps = given.EmbeddedSteps ?? (given.Embedded ? StepTuning.Steps(length, given.EmbeddedStepSize ?? embeddedSize) : null),
        };

        Tally recent = new();
        double share = Math.Max(0.4, 1 - rounds.ShareUsed) / Count;
        for (int i = 0; i < (rounds.IsBare ? 0 : Count); i++)
        {
            SamplerSettings settings = Current();
            Tally tally = rounds.Run(new Round("tuning W(t) and the step sizes", settings, Watch.Histogram, share));
            fit.Learn(tally, settings.Weight());
            recent = i < Count / 2 ? recent : recent.Plus(tally);
            double gain = Tuner.Gain(i);
            size *= Math.Pow(StepTuning.Factor(tally[Seen.Acceptance], tally[Seen.Failure], StepTuning.FailedSteps), gain);
            // The α′/α in their accept test costs acceptance at any step size, so the embedded steps are never made finer for it.
            embeddedSize *= Math.Pow(StepTuning.Factor(default, tally[Seen.EmbeddedFailure], StepTuning.AbandonedTrajectories), gain);
            embeddedSize = Math.Min(embeddedSize, surveys.Where(survey => survey.T > 0).Select(survey => survey.StepSize).DefaultIfEmpty(surveys[0].StepSize).Max());
            if (Tweak.Get("V", 0) > 0) { Console.Error.WriteLine($"wv {settings.StepSize}x{settings.Steps} emb {settings.EmbeddedStepSize}x{settings.EmbeddedSteps} acc={tally[Seen.Acceptance].Mean:F2} fail={tally[Seen.Failure].Mean:F3} eacc={tally[Seen.EmbeddedAcceptance].Mean:F2} efail={tally[Seen.EmbeddedFailure].Mean:F2} hist={string.Join(' ', Enumerable.Range(0, 8).Select(b => tally[Seen.Bin + b].Count))}"); }
        }

        SamplerSettings tuned = Current();
        return tuned with { Window = given.Window ?? fit.Window(tuned.Weight(), recent) };
    }
}
