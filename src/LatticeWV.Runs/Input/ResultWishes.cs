using LatticeWV.Derived;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Runs.Storage;

namespace LatticeWV.Runs.Input;

/// <summary>The [derived] table and run.target_error, whose keys are names of the user's. They leave a run's rows as they are.</summary>
internal sealed record ResultWishes(Formulas Derived, IReadOnlyList<ErrorTarget> Targets)
{
    private const string DerivedPrefix = "derived.", TargetPrefix = "run.target_error.";

    public static Key TargetKey { get; } = new(
        "run", "target_error", TargetKind, "\"1%\"", "stop at this error of the first observable; by name, { phi2 = 0.001 }");

    public static ResultWishes None { get; } = new(Formulas.None, []);

    /// <summary>As <see cref="InputFile.Entries"/>.</summary>
    public IEnumerable<(string Key, string Value)> Entries =>
    [
        .. from target in Targets
           let value = target.IsPercentage ? ValueKinds.Format($"{target}") : ValueKinds.Format(target.Size)
           select (target.Name is null ? TargetKey.FullName : TargetPrefix + target.Name, value),
        .. Derived.All.Select(formula => (DerivedPrefix + formula.Name, ValueKinds.Format(formula.Text))),
    ];

    public static bool Owns(string key) => IsDerived(key) || IsTarget(key);

    /// <param name="model">Null after an error, when no name can be checked.</param>
    public static ResultWishes Read(EntryReader entries, Model? model, IReadOnlyDictionary<string, string> modelKeys)
    {
        if (model is null)
        {
            return None;
        }

        var formulas = new Formulas(model.Observables, Constants(model, modelKeys));
        foreach (Entry entry in entries.All.Where(entry => IsDerived(entry.Key)))
        {
            string text = entry.Value as string ?? ValueKinds.Format(entry.Value);
            if (((entry.Value as BadValue)?.Cause ?? formulas.Add(entry.Key[DerivedPrefix.Length..], text)) is { } cause)
            {
                entries.Report(entry.Key, cause);
            }
        }

        Entry[] targets = [.. entries.All.Where(entry => IsTarget(entry.Key))];
        return new ResultWishes(formulas, [.. targets.Select(entry => ReadTarget(entries, entry, formulas)).OfType<ErrorTarget>()]);
    }

    /// <summary>A run with derived quantities added, changed or taken out, for its analysis.</summary>
    /// <param name="sets">Each "derived.NAME=FORMULA", or "derived.NAME=".</param>
    /// <exception cref="BadInputException">One is not.</exception>
    public static RunData Amend(RunData run, IEnumerable<string> sets)
    {
        RunInput input = run.Input;
        var texts = new OrderedDictionary<string, string>(
            input.Results.Derived.All.Select(formula => KeyValuePair.Create(DerivedPrefix + formula.Name, formula.Text)));
        foreach (string set in sets)
        {
            if (set.Split('=', 2, StringSplitOptions.TrimEntries) is not [string key, string value] || !IsDerived(key))
            {
                throw new BadInputException($"--set {set}: a finished run can only be given quantities, as in --set derived.ratio=a/b");
            }

            texts[key] = TomlEntries.FromOption(value) as string ?? value;
        }

        var formulas = new Formulas(input.Model.Observables, Constants(input.Model, input.ModelKeys));
        foreach ((string key, string text) in texts.Where(one => one.Value.Length > 0))
        {
            _ = formulas.Add(key[DerivedPrefix.Length..], text) is { } cause ? throw new BadInputException($"{key}: {cause}") : 0;
        }

        ErrorTarget[] targets = [.. input.Results.Targets.Where(target => target.Name is null || formulas.Has(target.Name))];
        return run with { Input = input with { Results = new ResultWishes(formulas, targets) } };
    }

    private static bool IsDerived(string key) => key.StartsWith(DerivedPrefix, StringComparison.Ordinal);

    private static bool IsTarget(string key) => key == TargetKey.FullName || key.StartsWith(TargetPrefix, StringComparison.Ordinal);

    private static object TargetKind(object value, string folder) =>
        ErrorTarget.Parse(name: null, value as string ?? ValueKinds.Format(value))
        ?? (object)(value as BadValue ?? new BadValue($"{ErrorTarget.Rule}, not {ValueKinds.Format(value)}"));

    private static ErrorTarget? ReadTarget(EntryReader entries, Entry entry, Formulas formulas)
    {
        string? name = entry.Key == TargetKey.FullName ? null : entry.Key[TargetPrefix.Length..];
        if (name is not null && !formulas.Has(name))
        {
            entries.Report(entry.Key, $"{name} is neither an observable nor a derived quantity");
        }

        Key key = TargetKey with { Name = entry.Key.Split('.', 2)[1] };
        return entries.Value(key) is ErrorTarget target ? target with { Name = name } : null;
    }

    // The parameters that are numbers. The items of a list are extents_0, extents_1 and so on.
    private static Dictionary<string, Complex> Constants(Model model, IReadOnlyDictionary<string, string> modelKeys)
    {
        Dictionary<string, Complex> constants = model is StoredModel { KnowsLattice: false }
            ? []
            : new() { [Formulas.Volume] = Box.VolumeOf(model.Extents) };
        foreach ((string key, string text) in modelKeys)
        {
            object value = TomlEntries.FromOption(text);
            foreach ((string name, object item) in value is object[] list ? list.Select((one, i) => ($"{key}_{i}", one)) : [(key, value)])
            {
                if (item is not object[] && ValueKinds.ComplexNumber(item, "") is Complex number)
                {
                    constants[name] = number;
                }
            }
        }

        return constants;
    }
}
