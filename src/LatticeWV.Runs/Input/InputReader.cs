using LatticeWV.Checking;
using LatticeWV.Driver;
using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Runs.Input;

/// <summary>Checks the entries of one input and builds the <see cref="RunInput"/>, going on after each error to find the others.</summary>
internal sealed class InputReader(IReadOnlyDictionary<string, Entry> entries, Place file, InputErrors errors)
{
    private static readonly Key NameKey = new("model", "name", ValueKinds.Text);
    private static readonly Key AssemblyKey = new("model", "assembly", ValueKinds.FullPath);

    private readonly OrderedDictionary<string, string> _modelKeys = [];

    public RunInput Read()
    {
        ModelType? type = ReadModelType();
        Model? model = type is null ? null : ReadModel(type);
        SamplerWishes sampler = ReadInto(new SamplerWishes(), SettingKeys.Sampler);
        RunSettings run = ReadInto(new RunSettings(), SettingKeys.Run);
        int[]? grid = (int[]?)Value(SettingKeys.Grid);
        int? vectorBits = (int?)Value(SettingKeys.VectorBits);
        ReportUnknownKeys(type);
        if (model is not null)
        {
            // A setting that could not be read would make others look wrong.
            bool samplerRead = SettingKeys.Sampler.All(key => !entries.ContainsKey(key.FullName) || Value(key) is not null);
            foreach ((string key, string cause) in samplerRead ? SettingsRules.Problems(model, sampler) : [])
            {
                Report($"sampler.{key}", cause);
            }

            if (run.StartFrom is not null && model.FreeParameter is { Name: var free })
            {
                Report($"model.{free}", "must be given with run.start_from: take the value in the input.toml of the run that saved it");
            }

            if (grid is not null && GridProblem(model, grid) is { } problem)
            {
                Report(SettingKeys.Grid.FullName, problem);
            }
        }

        errors.ThrowIfAny();
        return new RunInput(model!, _modelKeys, sampler, run, grid) { VectorBits = vectorBits };
    }

    private ModelType? ReadModelType()
    {
        string? name = (string?)Value(NameKey), assembly = (string?)Value(AssemblyKey);
        if (!entries.ContainsKey(AssemblyKey.FullName) && !entries.ContainsKey(NameKey.FullName))
        {
            Report(NameKey.FullName, $"is missing: an input needs a [model] section with the name of one of {BuiltInModels.Names}");
        }

        object? found = null;
        if (assembly is not null)
        {
            found = Accept(AssemblyKey, CustomModels.Load(assembly)) is Type[] models ? CustomModels.Choose(models, name) : null;
        }
        else if (name is not null && !entries.ContainsKey(AssemblyKey.FullName))
        {
            string cause = $"must be one of {BuiltInModels.Names}, not \"{name}\"; a model of your own needs model.assembly";
            found = BuiltInModels.Find(name) ?? (object)new BadValue(cause);
        }

        if (Accept(NameKey, found) is not ModelType type)
        {
            return null;
        }

        Record(NameKey, type.Name);
        Record(AssemblyKey, assembly);
        return type;
    }

    private Model? ReadModel(ModelType type)
    {
        object?[] arguments = new object?[type.Parameters.Count];
        HashSet<string> unread = [];
        foreach ((int i, Key key) in type.Parameters.Index())
        {
            bool given = entries.ContainsKey(key.FullName);
            arguments[i] = given ? Value(key) : type.Defaults.GetValueOrDefault(key.Name);
            Record(key, arguments[i]);
            if (arguments[i] is null && (given || !type.Defaults.ContainsKey(key.Name)))
            {
                unread.Add(key.Name);
                arguments[i] = double.NaN;
                if (!given)
                {
                    string parameters = string.Join(", ", type.Parameters.Select(parameter => parameter.Name));
                    Report(key.FullName, $"is missing: {type.Name} takes {parameters}");
                }
            }
        }

        var problems = type.Problems(arguments).Where(problem => !unread.Contains(problem.Parameter)).ToList();
        problems.ForEach(problem => Report($"model.{problem.Parameter}", problem.Cause));
        return unread.Count + problems.Count == 0 ? Create(type, arguments) : null;
    }

    // This runs the user's code, which may throw anything.
    private Model? Create(ModelType type, object?[] arguments)
    {
        try
        {
            Model model = type.Create(arguments);
            if (ModelRules.Problem(model) is not { } problem)
            {
                return model;
            }

            Report(NameKey.FullName, $"{type.Name} cannot be used: {problem}");
        }
        catch (Exception e)
        {
            Key? culprit = type.Parameters.FirstOrDefault(key => Spelling.Same(key.Name, (e as ArgumentException)?.ParamName ?? ""));
            string place = culprit is null && UserCode.PlaceOf(e) is { } found ? $" in {found}" : "";
            string cause = e is ArgumentException && place == "" ? e.Message : $"{e.GetType().Name}{place}: {e.Message}";
            Report((culprit ?? NameKey).FullName, $"{type.Name} cannot be used: {cause.ReplaceLineEndings(" ")}");
        }

        return null;
    }

    private T ReadInto<T>(T settings, IEnumerable<Key> keys)
        where T : class
    {
        foreach (Key key in keys)
        {
            if (Value(key) is { } value)
            {
                SettingKeys.PropertyOf(settings, key).SetValue(settings, value);
            }
        }

        return settings;
    }

    private void ReportUnknownKeys(ModelType? type)
    {
        IEnumerable<Key> parameters = type?.Parameters ?? BuiltInModels.All.SelectMany(builtIn => builtIn.Parameters);
        string[] known = [.. parameters.Concat([NameKey, AssemblyKey]).Concat(SettingKeys.All).Select(key => key.FullName)];
        // Without its assembly there is no telling which keys a model has.
        bool parametersKnown = type is not null || !entries.ContainsKey(AssemblyKey.FullName);
        IEnumerable<string> unknown = entries.Keys.Except(known)
            .Where(key => parametersKnown || !key.StartsWith("model.", StringComparison.Ordinal));
        foreach (string key in unknown.Take(InputErrors.MostShown + 1))
        {
            Report(key, $"unknown key; the nearest valid key is {Spelling.NearestKey(key, known)}");
        }
    }

    private static string? GridProblem(Model model, int[] grid) => grid switch
    {
        _ when model.Footprint != Footprint.Local => grid.Any(parts => parts > 1)
            ? "this model cannot be decomposed, because its action is not a nearest-neighbour stencil; "
                + "leave the grid out, and the ranks run independent chains"
            : null,
        _ when grid.Length != model.Extents.Count => $"must have one number for each of the lattice's {model.Extents.Count} directions",
        _ when grid.Zip(model.Extents).Any(pair => pair.First > pair.Second) =>
            $"does not fit the lattice {ValueKinds.Format(model.Extents)}: each worker needs at least one site in each direction",
        _ when grid.Aggregate(1.0, (workers, parts) => workers * parts) > int.MaxValue => "has too many workers",
        _ => null,
    };

    // Null if the key is absent or bad.
    private object? Value(Key key) =>
        entries.TryGetValue(key.FullName, out Entry? entry) ? Accept(key, key.Kind(entry.Value, entry.Place.Folder)) : null;

    private object? Accept(Key key, object? value)
    {
        if (value is BadValue bad)
        {
            Report(key.FullName, bad.Cause);
            return null;
        }

        return value;
    }

    private void Record(Key key, object? value)
    {
        // A default that an input cannot give, such as infinity, stays unwritten.
        if (value is not (null or double.NaN or double.PositiveInfinity or double.NegativeInfinity))
        {
            _modelKeys[key.Name] = ValueKinds.Format(value);
        }
    }

    private void Report(string key, string cause) => errors.Add(entries.GetValueOrDefault(key)?.Place ?? file, $"{key}: {cause}");
}
