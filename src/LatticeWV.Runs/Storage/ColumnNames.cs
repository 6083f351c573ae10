using LatticeWV.Models;

namespace LatticeWV.Runs.Storage;

/// <summary>Users name their observables, and those names head columns beside the program's own.</summary>
internal static class ColumnNames
{
    /// <exception cref="BadInputException">Two columns of the file have one name.</exception>
    public static void RequireDistinct(IEnumerable<string> columns, string file, IEnumerable<Observable> observables)
    {
        if (columns.CountBy(column => column).FirstOrDefault(uses => uses.Value > 1).Key is { } twice)
        {
            string? name = observables.Select(observable => observable.Name).Where(twice.Contains).MaxBy(name => name.Length);
            throw new BadInputException($"The observable {name} needs another name: {file} has a column {twice} already.");
        }
    }
}
