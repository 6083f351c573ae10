using LatticeWV.Driver;
using LatticeWV.Models;
using LatticeWV.Runs.Storage;
using LatticeWV.Sampling;

namespace LatticeWV.Runs.Input;

/// <summary>Checks the entries of one input and builds the <see cref="RunInput"/>, going on after each error to find the others.</summary>
internal sealed class InputReader(EntryReader entries, ModelReader table)
{
    public RunInput Read()
    {
        Model? model = table.Read();
        SamplerWishes sampler = ReadInto(new SamplerWishes(), SettingKeys.Sampler);
        RunSettings run = ReadInto(new RunSettings(), SettingKeys.Run);
        int[]? grid = (int[]?)entries.Value(SettingKeys.Grid);
        int? vectorBits = (int?)entries.Value(SettingKeys.VectorBits);
        var results = ResultWishes.Read(entries, model, table.Canonical);
        ReportUnknownKeys();
        if (model is not (null or StoredModel))
        {
            // A setting that could not be read would make others look wrong.
            bool samplerRead = SettingKeys.Sampler.All(key => !entries.Has(key) || entries.Value(key) is not null);
            foreach ((string key, string cause) in samplerRead ? SettingsRules.Problems(model, sampler) : [])
            {
                entries.Report($"sampler.{key}", cause);
            }

            if (run.StartFrom is not null && model.FreeParameter is { Name: var free })
            {
                const string Remedy = "take the value in the input.toml of the run that saved it";
                entries.Report($"model.{free}", $"must be given with run.start_from: {Remedy}");
            }

            if (grid is not null && GridProblem(model, sampler, grid) is { } problem)
            {
                entries.Report(SettingKeys.Grid.FullName, problem);
            }
        }

        entries.ThrowIfAnyErrors();
        return new RunInput(model!, table.Canonical, sampler, run, grid)
        {
            VectorBits = vectorBits,
            Source = table.Source,
            Results = results,
        };
    }

    private T ReadInto<T>(T settings, IEnumerable<Key> keys)
        where T : class
    {
        foreach (Key key in keys)
        {
            if (entries.Value(key) is { } value)
            {
                SettingKeys.PropertyOf(settings, key).SetValue(settings, value);
            }
        }

        return settings;
    }

    private void ReportUnknownKeys()
    {
        string[] known = [.. table.Keys.Concat(SettingKeys.All).Select(key => key.FullName)];
        IEnumerable<string> unknown = entries.All.Select(entry => entry.Key).Except(known)
            .Where(key => !ResultWishes.Owns(key))
            .Where(key => table.KnowsItsKeys || !key.StartsWith(ModelReader.Prefix, StringComparison.Ordinal));
        foreach (string key in unknown.Take(InputErrors.MostShown + 1))
        {
            entries.Report(key, $"unknown key; the nearest valid key is {Spelling.NearestKey(key, known)}");
        }
    }

    private static string? GridProblem(Model model, SamplerWishes sampler, int[] grid) => grid switch
    {
        _ when !MethodCatalogue.CanDecompose(model, sampler) => grid.Any(parts => parts > 1)
            ? "this model cannot be decomposed, because its action is not local; "
                + "leave the grid out, and the ranks run independent chains"
            : null,
        _ when grid.Length != model.Extents.Count => $"must have one number for each of the lattice's {model.Extents.Count} directions",
        _ when grid.Zip(model.Extents).Any(pair => pair.First > pair.Second) =>
            $"does not fit the lattice {ValueKinds.Format(model.Extents)}: each worker needs at least one site in each direction",
        _ when grid.Aggregate(1.0, (workers, parts) => workers * parts) > int.MaxValue => "has too many workers",
        _ => null,
    };
}
