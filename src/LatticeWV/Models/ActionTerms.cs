namespace LatticeWV.Models;

/// <summary>The named terms of a <see cref="LocalModel"/>'s action at one site.</summary>
/// <typeparam name="T">The number type.</typeparam>
public sealed class ActionTerms<T>
    where T : unmanaged, IComplexNumber<T>
{
    internal ActionTerms()
    {
    }

    internal OrderedDictionary<string, T> ByName { get; } = [];

    /// <summary>Adds Σ_x value to the action.</summary>
    /// <param name="name">Values of one name make one term. Give each kind of term its own, as warm-up may fit to them one by one.</param>
    /// <param name="value">The share of this site.</param>
    public void Add(string name, T value) => ByName[name] = ByName.TryGetValue(name, out T sum) ? sum + value : value;
}
