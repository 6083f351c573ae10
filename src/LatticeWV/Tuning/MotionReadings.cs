using LatticeWV.Sampling;

namespace LatticeWV.Tuning;

/// <summary>What every round notes of its updates.</summary>
internal static class MotionReadings
{
    public static Reading Seconds { get; } = new("seconds");

    /// <summary>The counted work of an update and of the look at it.</summary>
    public static Reading Work { get; } = new("work");

    /// <summary>Of an update. Its count is that of the updates.</summary>
    public static Reading Sweeps { get; } = new("sweeps");

    public static Reading SweepsPerStep { get; } = new("sweeps_per_step");

    /// <summary>2/(1 + exp|ΔH|), whose mean is the acceptance with less noise.</summary>
    public static Reading Acceptance { get; } = new("acceptance");

    /// <summary>Whether a step failed.</summary>
    public static Reading Failure { get; } = new("failure");

    public static Reading EmbeddedFailure { get; } = new("embedded_failure");

    /// <summary>|z′ − z|²/N of an accepted trajectory.</summary>
    public static Reading SquareDistance { get; } = new("square_distance");

    /// <summary>Counts the chains that could not be brought to the round's surface.</summary>
    public static Reading Unreachable { get; } = new("unreachable");

    /// <summary>Whether so few trajectories went anywhere that the round has shown nothing.</summary>
    public static bool AreStuck(Tally tally) => tally[SquareDistance].Count < tally[Sweeps].Count / 4;

    public static void Note(Update update, Tally tally)
    {
        Trajectory main = update.Trajectory;
        tally.Add(Sweeps, update.Sweeps);
        tally.Add(SweepsPerStep, (double)update.Sweeps / main.Steps.Tried);
        tally.Add(SquareDistance, main.Accepted ? main.Distance * main.Distance : double.NaN);
        tally.Add(Failure, main.Steps.Failed, outOf: main.Steps.Tried);
        tally.Add(Acceptance, main.IsAbandoned ? double.NaN : 2 / (1 + Math.Exp(Math.Abs(main.DeltaH))));
        if (update.Embedded is { } embedded)
        {
            tally.Add(EmbeddedFailure, embedded.Steps.Failed, outOf: embedded.Steps.Tried);
        }
    }
}
