using LatticeWV.Checking;
using LatticeWV.Models;

namespace LatticeWV.Runs.Input;

/// <summary>Reads the [model] table, and makes the model.</summary>
/// <param name="standIn">If given, it takes the place of a user's model, and none of that model's code is loaded.</param>
internal sealed class ModelReader(EntryReader entries, SourceLoader loadSource, Func<Model>? standIn = null)
{
    public const string Prefix = "model.";

    public static readonly Key NameKey = new("model", "name", ValueKinds.Text);
    public static readonly Key AssemblyKey = new("model", "assembly", ValueKinds.FullPath);
    public static readonly Key SourceKey = new("model", "source", ValueKinds.FullPath);

    private readonly OrderedDictionary<string, string> _canonical = [];
    private ModelType? _type;

    /// <inheritdoc cref="RunInput.ModelKeys"/>
    public IReadOnlyDictionary<string, string> Canonical => _canonical;

    public ModelSource? Source { get; private set; }

    /// <summary>Those that the table may have.</summary>
    public IEnumerable<Key> Keys =>
        [.. _type?.Parameters ?? BuiltInModels.All.SelectMany(builtIn => builtIn.Parameters), NameKey, AssemblyKey, SourceKey];

    /// <summary>Without its code there is no telling which keys a user's model has.</summary>
    public bool KnowsItsKeys => _type is not null || CodeKey is null;

    // Beside an assembly, source may be a parameter: it was one in release 1.0.0.
    private Key? CodeKey => entries.Has(AssemblyKey) ? AssemblyKey : entries.Has(SourceKey) ? SourceKey : null;

    /// <summary>Null after an error.</summary>
    public Model? Read()
    {
        if (standIn is not null && CodeKey is not null)
        {
            RecordAsTheyStand();
            return standIn();
        }

        _type = CodeKey is { } key ? ReadUsersType(key) : ReadBuiltInType();
        return _type is null ? null : ReadModel(_type);
    }

    private ModelType? ReadBuiltInType()
    {
        if (!entries.Has(NameKey))
        {
            entries.Report(NameKey.FullName, $"is missing: an input needs a [model] section with the name of one of {BuiltInModels.Names}");
        }

        if (entries.Value(NameKey) is not string name)
        {
            return null;
        }

        string cause = $"must be one of {BuiltInModels.Names}, not \"{name}\"; a model of your own needs model.source or model.assembly";
        return Named(BuiltInModels.Find(name) ?? (object)new BadValue(cause));
    }

    private ModelType? ReadUsersType(Key code)
    {
        string? name = (string?)entries.Value(NameKey), path = (string?)entries.Value(code);
        object? models = path is null ? null : code == AssemblyKey ? CustomModels.Load(path) : Compile(path);
        ModelType? type = entries.Accept(code, models) is Type[] found ? Named(CustomModels.Choose(found, name, code.Name)) : null;
        Record(code, path);
        if (code == AssemblyKey && entries.Has(SourceKey) && type?.Parameters.All(key => key.Name != SourceKey.Name) == true)
        {
            entries.Report(SourceKey.FullName, "cannot be given with model.assembly: a model comes from one or the other");
        }

        return type;
    }

    private object Compile(string path)
    {
        object loaded = loadSource(path);
        Source = loaded as ModelSource;
        return Source is null ? loaded : CustomModels.ModelsIn(Source.Assembly, path);
    }

    private ModelType? Named(object found)
    {
        var type = (ModelType?)entries.Accept(NameKey, found);
        Record(NameKey, type?.Name);
        return type;
    }

    // A run wrote them, so they are in their canonical form already.
    private void RecordAsTheyStand()
    {
        foreach (Entry entry in entries.All.Where(entry => entry.Key.StartsWith(Prefix, StringComparison.Ordinal)))
        {
            Key key = entry.Key == CodeKey!.FullName ? CodeKey : new Key("model", entry.Key[Prefix.Length..], (value, _) => value);
            Record(key, entries.Value(key));
        }
    }

    private Model? ReadModel(ModelType type)
    {
        object?[] arguments = new object?[type.Parameters.Count];
        HashSet<string> unread = [];
        foreach ((int i, Key key) in type.Parameters.Index())
        {
            bool given = entries.Has(key);
            arguments[i] = given ? entries.Value(key) : type.Defaults.GetValueOrDefault(key.Name);
            Record(key, arguments[i]);
            if (arguments[i] is null && (given || !type.Defaults.ContainsKey(key.Name)))
            {
                unread.Add(key.Name);
                arguments[i] = double.NaN;
                if (!given)
                {
                    string parameters = string.Join(", ", type.Parameters.Select(parameter => parameter.Name));
                    entries.Report(key.FullName, $"is missing: {type.Name} takes {parameters}");
                }
            }
        }

        var problems = type.Problems(arguments).Where(problem => !unread.Contains(problem.Parameter)).ToList();
        problems.ForEach(problem => entries.Report($"model.{problem.Parameter}", problem.Cause));
        return unread.Count + problems.Count == 0 ? Create(type, arguments) : null;
    }

    // This runs the user's code, which may throw anything.
    private Model? Create(ModelType type, object?[] arguments)
    {
        try
        {
            Model model = type.Create(arguments);
            if (FirstCall.Problem(model) is not { } problem)
            {
                return model;
            }

            entries.Report(NameKey.FullName, $"{type.Name} cannot be used: {problem}");
        }
        catch (Exception e)
        {
            string named = (e as ArgumentException)?.ParamName ?? "";
            Key? culprit = type.Parameters.Where(key => Spelling.Same(key.Name, named)).MinBy(key => key.Name != named);
            string place = culprit is null && UserCode.PlaceOf(e) is { } found ? $" in {found}" : "";
            string cause = e switch
            {
                InsufficientExecutionStackException => $"the stack is full{place}. Look for a recursion that never ends",
                BadInputException => e.Message,
                ArgumentException when place == "" => e.Message,
                _ => $"{e.GetType().Name}{place}: {e.Message}",
            };
            entries.Report((culprit ?? NameKey).FullName, $"{type.Name} cannot be used: {cause.ReplaceLineEndings(" ")}");
        }

        return null;
    }

    private void Record(Key key, object? value)
    {
        // A default that an input cannot give, such as infinity, stays unwritten.
        if (value is not (null or double.NaN or double.PositiveInfinity or double.NegativeInfinity))
        {
            _canonical[key.Name] = ValueKinds.Format(value);
        }
    }
}
