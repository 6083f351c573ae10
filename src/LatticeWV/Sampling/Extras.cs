namespace LatticeWV.Sampling;

/// <summary>Numbers of a measurement that only some runs have, each under the name of its column.</summary>
/// <param name="names">Shared between rows, as they are many.</param>
internal readonly struct Extras(IReadOnlyList<string> names, double[] values)
{
    private readonly IReadOnlyList<string>? _names = names;
    private readonly double[]? _values = values;

    /// <summary>NaN if it was not measured.</summary>
    public double this[string name]
    {
        get
        {
            for (int i = 0; i < _names?.Count; i++)
            {
                if (_names[i] == name)
                {
                    return _values?[i] ?? double.NaN;
                }
            }

            return double.NaN;
        }
    }

    public Extras Plus(Extras other) =>
        _names is null ? other : new([.. _names, .. other._names ?? []], [.. _values ?? [], .. other._values ?? []]);
}
