using LatticeWV.Runs.Input;

namespace LatticeWV.Runs.Storage;

/// <summary>The input of a run, as every checkpoint remembers it, and the rules for what a later input may change.</summary>
/// <param name="Given">The entries as the user gave them, with the number of chains.</param>
/// <param name="Used">The same with the tuned settings, once there are any.</param>
internal sealed record RunRecord(IReadOnlyDictionary<string, string> Given, IReadOnlyDictionary<string, string> Used)
{
    /// <summary>These leave the rows as they are.</summary>
    private static readonly string[] Free = ["run.trajectories", "run.wall_time", "run.checkpoint_every", "run.save_every", "sampler.cache_megabytes", "parallel.grid"];

    /// <summary>Left out, these keep their values.</summary>
    private static readonly string[] Kept = ["run.chains", "run.start_from"];

    /// <summary>These files may move with the run, to another folder or machine.</summary>
    private static readonly string[] Paths = ["model.assembly", "run.start_from"];

    public static RunRecord Of(RunInput given, RunInput used) => new(EntriesOf(given), EntriesOf(used));

    /// <summary>The input to go on with: the first one's physics, and the new one's limits. The new one may spell out what was tuned.</summary>
    /// <exception cref="BadInputException">It changes anything else.</exception>
    public RunInput Continue(RunInput input, RunFolder folder)
    {
        Dictionary<string, string> now = EntriesOf(input), defaults = EntriesOf(input with { Sampler = new(), Run = new() });
        string[] changes =
        [
            .. from key in Used.Keys.Union(Given.Keys).Union(now.Keys).Except(Free)
               let value = now.GetValueOrDefault(key)
               let given = Given.GetValueOrDefault(key)
               let used = Used.GetValueOrDefault(key)
               where !Same(key, value, given) && !Same(key, value, used)
               where !(value is null && Kept.Contains(key))
               where !(given is null && !key.StartsWith("model.", StringComparison.Ordinal) && value == defaults.GetValueOrDefault(key) && used is null) // A key that is newer than the run.
               select $"  {key}: was {(used != given ? $"tuned to {used}" : given ?? "left out")}, is now {value ?? "left out"}",
        ];
        if (changes.Length > 0)
        {
            throw new BadInputException($"{folder.Root} holds a run with other settings, which this input cannot continue:\n{string.Join('\n', changes)}\n"
                + "  Undo the change, or choose another --output. More trajectories or time need no new folder.");
        }

        IEnumerable<KeyValuePair<string, string>> entries = Given.Where(entry => !Free.Contains(entry.Key))
            .Concat(now.Where(entry => Free.Contains(entry.Key) || Paths.Contains(entry.Key)));
        return InputFile.Parse("", folder.Input, entries.Select(entry => $"{entry.Key}={entry.Value}"));
    }

    private static Dictionary<string, string> EntriesOf(RunInput input) => InputFile.Entries(input).ToDictionary();

    private static bool Same(string key, string? a, string? b) => Paths.Contains(key) ? Path.GetFileName(a) == Path.GetFileName(b) : a == b;
}
