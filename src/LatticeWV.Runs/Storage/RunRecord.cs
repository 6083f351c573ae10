using System.Globalization;
using System.Text.Json.Serialization;
using LatticeWV.Models;
using LatticeWV.Runs.Input;

namespace LatticeWV.Runs.Storage;

/// <summary>The input of a run, as every checkpoint remembers it, and the rules for what a later input may change.</summary>
/// <param name="Given">The entries as the user gave them, with the number of chains.</param>
/// <param name="Used">The same with the tuned settings, once there are any.</param>
/// <param name="Fingerprint">Of a user's model. It is coarser than the <see cref="Signature"/>, which formats 1 and 2 lack.</param>
internal sealed record RunRecord(IReadOnlyDictionary<string, string> Given, IReadOnlyDictionary<string, string> Used, string? Fingerprint)
{
    private const string OtherCode = "the model's code gives another action or other observables";

    private const string StartsKey = "sampler.starts";

    /// <summary>These leave the rows as they are, but for rounding.</summary>
    private static readonly string[] Free =
    [
        "run.trajectories", "run.wall_time", "run.checkpoint_every", "run.save_every",
        "sampler.cache_megabytes", "parallel.grid", "parallel.vector_bits",
    ];

    /// <summary>Left out, these keep their values.</summary>
    private static readonly string[] Kept = ["run.chains", "run.start_from"];

    /// <summary>These files may move with the run, to another folder or machine.</summary>
    private static readonly string[] Paths = ["model.assembly", "model.source", "run.start_from"];

    /// <summary>Of a user's model, whose code may change while its keys stay.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public CodeSignature? Signature { get; init; }

    /// <summary>False until warm-up is over, and for a run that left nothing to tune.</summary>
    [JsonIgnore]
    public bool IsTuned => Used.Any(entry => entry.Value != Given.GetValueOrDefault(entry.Key));

    [JsonIgnore]
    public int? Chains => GivenCount("run.chains");

    [JsonIgnore]
    public int? VectorBits => GivenCount("parallel.vector_bits");

    [JsonIgnore]
    public int? Starts => GivenCount(StartsKey);

    /// <summary>Whether another value of the key gives other rows.</summary>
    public static bool ShapesRows(string key) => !Free.Contains(key) && !ResultWishes.Owns(key);

    /// <summary>In what the models of two runs differ. A parameter that both left to warm-up does not change the physics.</summary>
    public static IEnumerable<string> ModelDifferences(RunData a, RunData b)
    {
        (Dictionary<string, string> first, Dictionary<string, string> second) = (EntriesOf(a.Input), EntriesOf(b.Input));
        static bool IsTunedIn(RunData run, string key) =>
            run.Record is { } record && !record.Given.ContainsKey(key) && record.Used.ContainsKey(key);

        IEnumerable<string> keys = first.Keys.Union(second.Keys).Where(key => IsPhysics(key) && !IsTunedIn(a, key) && !IsTunedIn(b, key));
        string[] differences = [.. Differences(keys, first, second)];
        bool sameCode = a.Input.Model.Observables.Select(one => one.Name).SequenceEqual(b.Input.Model.Observables.Select(one => one.Name))
            && (a.Record is null || b.Record is null || a.Record.HasCodeOf(b.Record));
        return differences.Length > 0 || sameCode ? differences : [OtherCode];
    }

    public static RunRecord Of(RunInput given, RunInput used) =>
        new(EntriesOf(given), EntriesOf(used), ModelRules.Fingerprint(given.Model)) { Signature = CodeSignature.Of(given.Model) };

    /// <summary>The input to go on with: the first one's physics, and the new one's limits. It may spell out what was tuned.</summary>
    /// <exception cref="BadInputException">It changes anything else.</exception>
    public RunInput Continue(RunInput input, RunFolder folder)
    {
        Dictionary<string, string> now = EntriesOf(input);
        string[] changes = [.. Changes(input, now)];
        if (changes.Length > 0)
        {
            throw Refusal(folder, changes);
        }

        IEnumerable<KeyValuePair<string, string>> entries = Given.Where(entry => ShapesRows(entry.Key))
            .Concat(now.Where(entry => !ShapesRows(entry.Key) || Paths.Contains(entry.Key)));
        return InputFile.Parse("", folder.Input, entries.Select(entry => $"{entry.Key}={entry.Value}"), _ => input.Source!);
    }

    /// <summary>A run without a signature may still have the copy of its source, against which an edited one can be held.</summary>
    /// <exception cref="BadInputException">The two differ in their physics.</exception>
    public void CompareWithKeptSource(RunInput input, RunFolder folder)
    {
        if (Signature is null && input.Source is { } source && KeptModel(source, folder) is { } kept
            && !CodeSignature.Of(kept)!.Matches(CodeSignature.Of(input.Model)!))
        {
            throw Refusal(folder, [ChangeOfCode(ModelReader.SourceKey)]);
        }
    }

    /// <summary>What shows that another checkpoint is not of this run. A key that only one program version knew shows nothing.</summary>
    public IEnumerable<string> DifferencesFrom(RunRecord other)
    {
        IEnumerable<string> given = Given.Keys.Intersect(other.Given.Keys).Union(Given.Keys.Union(other.Given.Keys).Where(IsPhysics));
        IEnumerable<string> tuned = IsTuned && other.IsTuned ? Used.Keys.Intersect(other.Used.Keys).Where(IsSettled) : [];
        return Differences(given, Given, other.Given).ToArray() is [_, ..] differences ? differences
            : !HasCodeOf(other) ? [OtherCode]
            : Differences(tuned, Used, other.Used);
    }

    /// <summary>What shows that an input.toml does not describe this run. It may have been written before or after the tuning.</summary>
    public IEnumerable<string> DifferencesFrom(RunInput input)
    {
        Dictionary<string, string> entries = EntriesOf(input);
        IEnumerable<string> keys =
            from key in Used.Keys.Intersect(entries.Keys).Union(Given.Keys.Where(IsPhysics))
            where key != "sampler.window" // It only chooses among the rows.
            where IsSettled(key)
            where IsTuned || !key.StartsWith("sampler.", StringComparison.Ordinal)
            where !Same(key, Given.GetValueOrDefault(key), entries.GetValueOrDefault(key))
            select key;
        return Differences(keys, Used, entries);
    }

    // Starts that were owed are made later, and raise their count.
    private static bool IsSettled(string key) => key != StartsKey;

    private static bool IsPhysics(string key) => key.StartsWith("model.", StringComparison.Ordinal) && !Paths.Contains(key);

    private static IEnumerable<string> Differences(
        IEnumerable<string> keys, IReadOnlyDictionary<string, string> first, IReadOnlyDictionary<string, string> second) =>
        from key in keys.Where(ShapesRows)
        let a = first.GetValueOrDefault(key)
        let b = second.GetValueOrDefault(key)
        where !Same(key, a, b)
        select $"{key}: {a ?? "left out"} against {b ?? "left out"}";

    // Null if the copy is the source as it stands, or is of no use.
    private Model? KeptModel(ModelSource source, RunFolder folder)
    {
        string copy = Path.GetFullPath(Path.Join(folder.Root, RunFolder.CopyOf(source.Path)));
        IEnumerable<string> keys = from entry in Given where IsPhysics(entry.Key) select $"{entry.Key}={entry.Value}";
        try
        {
            string[] sets = [.. keys, $"{ModelReader.SourceKey.FullName}={ValueKinds.Format(copy)}"];
            return InputText.Read(copy) == source.Text ? null : InputFile.Parse("", folder.Input, sets).Model;
        }
        catch (BadInputException)
        {
            return null;
        }
    }

    private int? GivenCount(string key) =>
        int.TryParse(Given.GetValueOrDefault(key), CultureInfo.InvariantCulture, out int count) ? count : null;

    private IEnumerable<string> Changes(RunInput input, Dictionary<string, string> now)
    {
        RunInput bare = input with { ModelKeys = new Dictionary<string, string>(), Sampler = new(), Run = new() };
        Dictionary<string, string> defaults = EntriesOf(bare);
        foreach (string key in Given.Keys.Union(Used.Keys).Union(now.Keys).Where(ShapesRows))
        {
            string? given = Given.GetValueOrDefault(key), used = Used.GetValueOrDefault(key), value = now.GetValueOrDefault(key);
            bool newerThanTheRun = used is null && value is not null && value == defaults.GetValueOrDefault(key);
            bool isKept = (value is null && Kept.Contains(key)) || (value is "0" or "1" && !IsSettled(key) && given is null);
            if (!(Same(key, value, given) || Same(key, value, used) || isKept || newerThanTheRun))
            {
                string before = used != given && used is not null ? $"tuned to {used}" : given ?? "left out";
                yield return $"  {key}: was {before}, is now {value ?? "left out"}";
            }
        }

        bool sameKeys = now
            .Where(entry => entry.Key.StartsWith("model.", StringComparison.Ordinal))
            .All(entry => Same(entry.Key, entry.Value, Given.GetValueOrDefault(entry.Key)));
        if (sameKeys && !HasCodeOf(Of(input, input)))
        {
            yield return ChangeOfCode(input.Source is null ? ModelReader.AssemblyKey : ModelReader.SourceKey);
        }
    }

    private static string ChangeOfCode(Key code) => $"  {code.FullName}: its code now gives another action or other observables";

    private static BadInputException Refusal(RunFolder folder, string[] changes) => new(
        $"{folder.Root} holds a run with other settings, which this input cannot continue:\n{string.Join('\n', changes)}\n"
        + "  Undo the change, or choose another --output. More trajectories or time need no new folder.");

    private bool HasCodeOf(RunRecord other) =>
        Signature is not null && other.Signature is not null ? Signature.Matches(other.Signature) : Close(Fingerprint, other.Fingerprint);

    // Another machine rounds differently.
    private static bool Close(string? a, string? b) => a == b || Math.Abs(Number(a) - Number(b)) <= 1e-7 * Math.Abs(Number(a));

    private static double Number(string? text) => double.TryParse(text, CultureInfo.InvariantCulture, out double x) ? x : double.NaN;

    private static Dictionary<string, string> EntriesOf(RunInput input) => InputFile.Entries(input).ToDictionary();

    private static bool Same(string key, string? a, string? b) => Paths.Contains(key) ? Path.GetFileName(a) == Path.GetFileName(b) : a == b;
}
