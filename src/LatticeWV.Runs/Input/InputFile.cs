using System.Diagnostics;
using System.Text;
using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Runs.Input;

/// <summary>Reads and writes inputs. Reading throws one <see cref="BadInputException"/> with a line for each error.</summary>
internal static class InputFile
{
    /// <param name="sets">"section.key=value" overrides the file, and "section.key=" takes a key out.</param>
    /// <param name="loadSource">Left out, this process compiles a model's source by itself.</param>
    public static RunInput Read(string path, IEnumerable<string>? sets = null, SourceLoader? loadSource = null) =>
        Parse(InputText.Read(path), path, sets, loadSource);

    /// <param name="source">The file that errors name, beside which relative paths start.</param>
    public static RunInput Parse(
        string text, string source = "input.toml", IEnumerable<string>? sets = null, SourceLoader? loadSource = null)
    {
        EntryReader entries = Collect(text, source, sets);
        return new InputReader(entries, new ModelReader(entries, loadSource ?? ModelSource.LoaderFor(SoloCommunicator.Instance))).Read();
    }

    /// <summary>Reads an input that a run wrote, and runs no code of a user's: their model is replaced by a stand-in.</summary>
    public static RunInput ReadWithoutCode(string path, Func<Model> standIn)
    {
        EntryReader entries = Collect(InputText.Read(path), path, []);
        return new InputReader(entries, new ModelReader(entries, _ => throw new UnreachableException(), standIn)).Read();
    }

    /// <summary>Looks at single keys without making the model. A key that is absent or bad has the value null.</summary>
    public static Func<Key, object?> Peek(string path, IEnumerable<string> sets) => Collect(InputText.Read(path), path, sets).Value;

    /// <summary>Every key that has a value, as "section.key" and canonical TOML. Equal inputs have equal entries.</summary>
    public static IEnumerable<(string Key, string Value)> Entries(RunInput input)
    {
        IEnumerable<(Key Key, object? Value)> settings =
        [
            .. SettingKeys.Sampler.Select(key => (key, SettingKeys.PropertyOf(input.Sampler, key).GetValue(input.Sampler))),
            .. SettingKeys.Run.Select(key => (key, SettingKeys.PropertyOf(input.Run, key).GetValue(input.Run))),
            (SettingKeys.Grid, input.Grid),
            (SettingKeys.VectorBits, input.VectorBits),
        ];
        IEnumerable<(string, string)> given =
            from setting in settings
            where setting.Value is not null
            select (setting.Key.FullName, ValueKinds.Format(setting.Value));
        return input.ModelKeys.Select(pair => ($"model.{pair.Key}", pair.Value)).Concat(given).Concat(input.Results.Entries);
    }

    /// <summary>TOML that reads back as the same input, wherever the file is put.</summary>
    public static string Write(RunInput input) => string.Join('\n',
        from entry in Entries(input)
        let parts = entry.Key.Split('.', 2)
        group $"{TomlEntries.Spelt(parts[1])} = {entry.Value}\n" by parts[0] into section
        select $"[{section.Key}]\n{string.Concat(section)}");

    /// <summary>An input that runs as it stands, with every other key in a comment.</summary>
    public static string Template(ModelType type)
    {
        var text = new StringBuilder($"# {type.Summary}. Run it with: latticewv run FILE\n");
        text.Append("# Only [model] is required. The values in comments are examples, not defaults.\n\n");
        text.Append("[model]\nname = ").Append(ValueKinds.Format(type.Name)).Append('\n');
        Append("", type.Parameters.Where(type.IsInExample));
        Append("# ", type.Parameters.Where(key => !type.IsInExample(key)));
        text.Append("\n[run]\n");
        Append("# ", [.. SettingKeys.Run, ResultWishes.TargetKey]);
        text.Append("\n# A setting that is left out is tuned in warm-up; one that is given is obeyed.\n[sampler]\n");
        Append("# ", SettingKeys.Sampler);
        if (type.Create([.. type.Parameters.Select(key => key.Kind(TomlEntries.FromOption(key.Example), ""))]).Footprint == Footprint.Local)
        {
            text.Append("\n[parallel]\n");
            Append("# ", [SettingKeys.Grid, SettingKeys.VectorBits]);
        }

        return text.ToString();

        void Append(string prefix, IEnumerable<Key> keys)
        {
            foreach (Key key in keys)
            {
                string assignment = $"{prefix}{key.Name} = {key.Example}";
                text.Append(assignment.PadRight(31)).Append("# ").Append(key.Help).Append('\n');
            }
        }
    }

    private static EntryReader Collect(string text, string source, IEnumerable<string>? sets)
    {
        var errors = new InputErrors();
        var file = new Place(source, 0, Path.GetDirectoryName(Path.GetFullPath(source))!);
        var entries = new OrderedDictionary<string, Entry>();
        foreach (Entry entry in FromFile(text, file, errors))
        {
            if (!entries.TryAdd(entry.Key, entry))
            {
                errors.Add(entry.Place, $"{entry.Key}: is given twice, first on line {entries[entry.Key].Place.Line}");
            }
        }

        foreach (string set in sets ?? [])
        {
            var option = new Place($"--set {set}", 0, Environment.CurrentDirectory);
            if (set.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } key, string value])
            {
                errors.Add(option, "expected section.key=value, as in --set model.mu=0.8");
            }
            else if (value.StartsWith('{'))
            {
                TomlEntries.FromText($"{key} = {value}", option, errors).ForEach(one => entries[one.Key] = one with { Place = option });
            }
            else if (value.Length > 0 || !(entries.Remove(key) || SettingKeys.All.Any(known => known.FullName == key)))
            {
                entries[key] = new Entry(key, TomlEntries.FromOption(value), option);
            }
        }

        return new EntryReader(entries, file, errors);
    }

    private static List<Entry> FromFile(string text, Place file, InputErrors errors)
    {
        if (EmbeddedInput.In(text) is not { } toml)
        {
            return Path.GetExtension(file.Source) != ".cs" ? TomlEntries.FromText(text, file, errors) : throw new BadInputException(
                $"{file}: this C# file does not begin with an input in a /* comment */, as that of `latticewv init custom` does\n"
                + "  Add one, or name the file as model.source in a TOML input.");
        }

        List<Entry> entries = TomlEntries.FromText(toml, file, errors);
        string key = ModelReader.SourceKey.FullName;
        return entries.Exists(entry => entry.Key == key) ? entries : [new Entry(key, Path.GetFullPath(file.Source), file), .. entries];
    }
}
