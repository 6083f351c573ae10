using System.Globalization;
using LatticeWV.Models;
using LatticeWV.Runs.Input;

namespace LatticeWV.Runs.Storage;

/// <summary>The input of a run, as every checkpoint remembers it, and the rules for what a later input may change.</summary>
/// <param name="Given">The entries as the user gave them, with the number of chains.</param>
/// <param name="Used">The same with the tuned settings, once there are any.</param>
/// <param name="Fingerprint">Of a user's model, whose code may change while its keys stay.</param>
internal sealed record RunRecord(IReadOnlyDictionary<string, string> Given, IReadOnlyDictionary<string, string> Used, string? Fingerprint)
{
    /// <summary>These leave the rows as they are.</summary>
    private static readonly string[] Free =
        ["run.trajectories", "run.wall_time", "run.checkpoint_every", "run.save_every", "sampler.cache_megabytes", "parallel.grid"];

    /// <summary>Left out, these keep their values.</summary>
    private static readonly string[] Kept = ["run.chains", "run.start_from"];

    /// <summary>These files may move with the run, to another folder or machine.</summary>
    private static readonly string[] Paths = ["model.assembly", "run.start_from"];

    public static RunRecord Of(RunInput given, RunInput used) =>
        new(EntriesOf(given), EntriesOf(used), ModelRules.Fingerprint(given.Model));

    /// <summary>The input to go on with: the first one's physics, and the new one's limits. It may spell out what was tuned.</summary>
    /// <exception cref="BadInputException">It changes anything else.</exception>
    public RunInput Continue(RunInput input, RunFolder folder)
    {
        Dictionary<string, string> now = EntriesOf(input);
        string[] changes = [.. Changes(input, now)];
        if (changes.Length > 0)
        {
            throw new BadInputException(
                $"{folder.Root} holds a run with other settings, which this input cannot continue:\n{string.Join('\n', changes)}\n"
                + "  Undo the change, or choose another --output. More trajectories or time need no new folder.");
        }

        IEnumerable<KeyValuePair<string, string>> entries = Given.Where(entry => !Free.Contains(entry.Key))
            .Concat(now.Where(entry => Free.Contains(entry.Key) || Paths.Contains(entry.Key)));
        return InputFile.Parse("", folder.Input, entries.Select(entry => $"{entry.Key}={entry.Value}"));
    }

    private IEnumerable<string> Changes(RunInput input, Dictionary<string, string> now)
    {
        RunInput bare = input with { ModelKeys = new Dictionary<string, string>(), Sampler = new(), Run = new() };
        Dictionary<string, string> defaults = EntriesOf(bare);
        foreach (string key in Given.Keys.Union(Used.Keys).Union(now.Keys).Except(Free))
        {
            string? given = Given.GetValueOrDefault(key), used = Used.GetValueOrDefault(key), value = now.GetValueOrDefault(key);
            bool newerThanTheRun = used is null && value is not null && value == defaults.GetValueOrDefault(key);
            if (!(Same(key, value, given) || Same(key, value, used) || (value is null && Kept.Contains(key)) || newerThanTheRun))
            {
                string before = used != given && used is not null ? $"tuned to {used}" : given ?? "left out";
                yield return $"  {key}: was {before}, is now {value ?? "left out"}";
            }
        }

        bool sameKeys = now
            .Where(entry => entry.Key.StartsWith("model.", StringComparison.Ordinal))
            .All(entry => Same(entry.Key, entry.Value, Given.GetValueOrDefault(entry.Key)));
        if (sameKeys && !Close(Fingerprint, ModelRules.Fingerprint(input.Model)))
        {
            yield return "  model.assembly: its code now gives another action or other observables";
        }
    }

    // Another machine rounds differently.
    private static bool Close(string? a, string? b) => a == b || Math.Abs(Number(a) - Number(b)) <= 1e-7 * Math.Abs(Number(a));

    private static double Number(string? text) => double.TryParse(text, CultureInfo.InvariantCulture, out double x) ? x : double.NaN;

    private static Dictionary<string, string> EntriesOf(RunInput input) => InputFile.Entries(input).ToDictionary();

    private static bool Same(string key, string? a, string? b) => Paths.Contains(key) ? Path.GetFileName(a) == Path.GetFileName(b) : a == b;
}
