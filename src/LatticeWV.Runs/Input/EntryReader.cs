namespace LatticeWV.Runs.Input;

/// <summary>Gives the entries of one input their kinds, and reports each error at its place.</summary>
internal sealed class EntryReader(IReadOnlyDictionary<string, Entry> entries, Place file, InputErrors errors)
{
    public IEnumerable<Entry> All => entries.Values;

    public bool Has(Key key) => entries.ContainsKey(key.FullName);

    /// <summary>Null if the key is absent or bad.</summary>
    public object? Value(Key key) =>
        entries.TryGetValue(key.FullName, out Entry? entry) ? Accept(key, key.Kind(entry.Value, entry.Place.Folder)) : null;

    /// <summary>The value, unless it is a <see cref="BadValue"/>, which is reported.</summary>
    public object? Accept(Key key, object? value)
    {
        if (value is BadValue bad)
        {
            Report(key.FullName, bad.Cause);
            return null;
        }

        return value;
    }

    public void Report(string key, string cause) => errors.Add(entries.GetValueOrDefault(key)?.Place ?? file, $"{key}: {cause}");

    public void ThrowIfAnyErrors() => errors.ThrowIfAny();
}
