using System.Text.Json;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Results;

namespace LatticeWV.Runs.Storage;

/// <summary>What a run folder remembers of a user's model: all that analysis needs, and no code.</summary>
internal sealed class StoredModel : Model
{
    private static readonly JsonSerializerOptions Json = new()
    {
        WriteIndented = true,
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    private readonly Description _description;

    private StoredModel(Description description)
    {
        _description = description;
        Observables = [.. description.Observables.Select(one => new Observable(one.Name, one.IsReal) { Separation = one.Separation })];
    }

    public override IReadOnlyList<int> Extents => _description.Extents;

    public override int Components => _description.Components;

    public override IReadOnlyList<Observable> Observables { get; }

    public override bool IsEntire => _description.IsEntire;

    /// <summary>False for a folder of release 1.0.0.</summary>
    public bool KnowsLattice { get; private init; } = true;

    /// <summary>Writes model.json and the copy of the source, if the model is a user's.</summary>
    public static void Keep(RunFolder folder, RunInput input)
    {
        if (input.Source is { } source)
        {
            string copy = Path.Join(folder.Root, RunFolder.CopyOf(source.Path));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            WriteIfChanged(copy, source.Text);
        }

        if (input.Source is not null || input.ModelKeys.ContainsKey(ModelReader.AssemblyKey.Name))
        {
            Model model = input.Model;
            Measured[] observables = [.. model.Observables.Select(one => new Measured(one.Name, one.IsReal, one.Separation))];
            var description = new Description([.. model.Extents], model.Components, model.IsEntire, observables);
            WriteIfChanged(folder.Model, JsonSerializer.Serialize(description, Json) + "\n");
        }
    }

    /// <exception cref="BadInputException">model.json is damaged.</exception>
    public static StoredModel Read(RunFolder folder)
    {
        if (!File.Exists(folder.Model))
        {
            return FromColumns(folder);
        }

        try
        {
            return JsonSerializer.Deserialize<Description>(File.ReadAllText(folder.Model), Json) is { IsWhole: true } whole
                ? new StoredModel(whole)
                : throw new JsonException("Its lattice or its observables are not those of any model.");
        }
        catch (JsonException damage)
        {
            throw new BadInputException($"{folder.Model} is damaged: {damage.Message}\n  Running the input again writes it anew.");
        }
    }

    internal override LatticeAction Bind(Lattice lattice) => throw new InvalidOperationException("A stored model has no action.");

    // Release 1.0.0 kept no model.json. Its rows name the observables, and of all else nothing is claimed.
    private static StoredModel FromColumns(RunFolder folder)
    {
        string header = folder.ChainsOnDisk().SelectMany(chain => AppendOnlyFile.Lines(chain.Measurements).Take(1)).FirstOrDefault() ?? "";
        Measured[] observables = [.. RowFormat.ObservablesIn(header).Select(name => new Measured(name, IsReal: false, Separation: null))];
        return new StoredModel(new Description(Extents: [1], Components: 1, IsEntire: false, observables)) { KnowsLattice = false };
    }

    private static void WriteIfChanged(string path, string text)
    {
        if (!File.Exists(path) || File.ReadAllText(path) != text)
        {
            WholeFile.Write(path, text);
        }
    }

    private sealed record Measured(string Name, bool IsReal, int? Separation);

    private sealed record Description(int[] Extents, int Components, bool IsEntire, Measured[] Observables)
    {
        internal bool IsWhole => Extents is [_, ..] && Extents.All(extent => extent > 0) && Components > 0
            && Observables is [_, ..] && Observables.All(one => one is { Name.Length: > 0, Separation: null or >= 0 })
            && Observables.DistinctBy(one => one.Name).Count() == Observables.Length;
    }
}
