namespace LatticeWV.Runs.Input;

/// <summary>Where something was written.</summary>
/// <param name="Source">A file, or a --set option.</param>
/// <param name="Line">Counted from 1; 0 if there is none.</param>
/// <param name="Folder">What relative paths start from.</param>
internal sealed record Place(string Source, int Line, string Folder)
{
    public override string ToString() => Line > 0 ? $"{Source}:{Line}" : Source;
}

/// <summary>One key and its value, not yet checked.</summary>
/// <param name="Key">As in "model.mu".</param>
/// <param name="Value">A long, double, bool, string or object[], or a <see cref="BadValue"/>.</param>
internal sealed record Entry(string Key, object Value, Place Place);

/// <summary>Stands in for a value that cannot be used, and says why.</summary>
internal sealed record BadValue(string Cause);

/// <summary>Collects the errors of an input, so that the user sees all of them at once.</summary>
internal sealed class InputErrors
{
    public const int MostShown = 40;

    private readonly List<(Place Place, string Text)> _errors = [];

    public void Add(Place place, string text) => _errors.Add((place, text));

    public void ThrowIfAny()
    {
        if (_errors.Count == 0)
        {
            return;
        }

        IEnumerable<string> lines = _errors.Distinct()
            .OrderBy(error => error.Place.Line > 0 ? error.Place.Line : int.MaxValue)
            .Select(error => $"{error.Place}: {error.Text}".Replace(InputText.Undecodable, '?'))
            .Take(MostShown);
        throw new BadInputException(string.Join('\n', _errors.Count > MostShown ? lines.Append("… and more") : lines));
    }
}
