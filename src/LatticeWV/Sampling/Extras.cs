namespace LatticeWV.Sampling;

/// <summary>Numbers of a measurement that only some runs have, each under the name of its column.</summary>
/// <param name="names">Shared between rows, as they are many.</param>
/// <param name="values">They may end before the names do, unless more are to be added.</param>
internal readonly struct Extras(string[] names, double[] values)
{
    private readonly string[]? _names = names;
    private readonly double[]? _values = values;

    public string[] Names => _names ?? [];

    public ReadOnlySpan<double> Values => _values;

    /// <summary>NaN if it was not measured.</summary>
    public double this[string name]
    {
        get
        {
            for (int i = 0; i < _values?.Length; i++)
            {
                if (_names?[i] == name)
                {
                    return _values[i];
                }
            }

            return double.NaN;
        }
    }

    public Extras Plus(Extras other) =>
        _names is null ? other : new([.. _names, .. other._names ?? []], [.. _values ?? [], .. other._values ?? []]);
}
