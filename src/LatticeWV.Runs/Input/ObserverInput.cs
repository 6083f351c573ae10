using LatticeWV.Lattices;

namespace LatticeWV.Runs.Input;

/// <summary>The model of a source file whose observables are to be measured on a finished run.</summary>
internal static class ObserverInput
{
    private static readonly string NameKey = ModelReader.NameKey.FullName;

    /// <summary>A parameter has the value that is set, or else the run's, or else that of the input in the file's comment.</summary>
    /// <param name="sets">Each "model.key=value".</param>
    /// <exception cref="BadInputException">The file or a parameter cannot be used.</exception>
    public static RunInput Read(string path, RunInput run, IReadOnlyList<string> sets)
    {
        SourceLoader loader = ModelSource.LoaderFor(SoloCommunicator.Instance);
        var source = Accept<ModelSource>(loader(Path.GetFullPath(path)));
        Type[] models = Accept<Type[]>(CustomModels.ModelsIn(source.Assembly, path));
        string[] embedded = [.. Embedded(source)];
        string? name = NameIn(sets) ?? (models.Length == 1 ? null : NameIn([.. KeysOf(run), .. embedded]));
        var type = Accept<ModelType>(CustomModels.Choose(models, name, "source"), $"--set {NameKey}");
        string[] all =
        [
            .. embedded,
            .. KeysOf(run).Where(set => type.Parameters.Any(key => set.StartsWith($"{key.FullName}=", StringComparison.Ordinal))),
            .. sets,
            $"{NameKey}={ValueKinds.Format(type.Name)}",
            $"{ModelReader.SourceKey.FullName}={ValueKinds.Format(source.Path)}",
        ];
        return InputFile.Parse("", $"the model of {path} (with --set)", all, loader);
    }

    private static IEnumerable<string> KeysOf(RunInput run) => run.ModelKeys.Select(key => $"{ModelReader.Prefix}{key.Key}={key.Value}");

    // How to sample is no longer a question.
    private static IEnumerable<string> Embedded(ModelSource source) =>
        from entry in TomlEntries.FromText(EmbeddedInput.In(source.Text) ?? "", new Place(source.Path, 0, ""), new InputErrors())
        where entry.Key.Split('.')[0] is "model" or "derived" && entry.Value is not BadValue
        select $"{entry.Key}={ValueKinds.Format(entry.Value)}";

    private static string? NameIn(IEnumerable<string> sets) =>
        sets.LastOrDefault(set => set.StartsWith($"{NameKey}=", StringComparison.Ordinal))?[(NameKey.Length + 1)..].Trim('"');

    private static T Accept<T>(object found, string option = "--source") =>
        found is BadValue bad ? throw new BadInputException($"{option}: {bad.Cause}") : (T)found;
}
