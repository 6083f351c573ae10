namespace LatticeWV.Models;

/// <summary>The named terms of a <see cref="LocalModel"/>'s action at one site, and its fermions.</summary>
/// <typeparam name="T">The number type.</typeparam>
public sealed class ActionTerms<T>
    where T : unmanaged, IComplexNumber<T>
{
    internal ActionTerms()
    {
    }

    internal OrderedDictionary<string, T> ByName { get; } = [];

    internal OrderedDictionary<string, (DiracOperator<T> Operator, int Power)> Fermions { get; } = [];

    /// <summary>The names that <see cref="Parameter"/> has been given.</summary>
    internal List<string> Parameters { get; } = [];

    /// <summary>What to add to one parameter, for a derivative by it.</summary>
    internal (string Name, T Amount)? Shifted { get; init; }

    /// <summary>Adds Σ_x value to the action.</summary>
    /// <param name="name">Values of one name make one term. Give each kind of term its own, as warm-up may fit to them one by one.</param>
    /// <param name="value">The share of this site.</param>
    public void Add(string name, T value) => ByName[name] = ByName.TryGetValue(name, out T sum) ? sum + value : value;

    /// <summary>Multiplies the weight by (det D)^power, and returns D for you to fill in.</summary>
    /// <param name="name">Each determinant has its own.</param>
    /// <param name="power">The number of flavours: a whole number, since a root of a complex determinant has cuts.</param>
    /// <exception cref="ArgumentException">The name is taken, or the power is below 1.</exception>
    public DiracOperator<T> Determinant(string name, int power = 1) =>
        power < 1 ? throw new ArgumentException($"the determinant {name} needs a power of at least 1, not {power}")
        : Fermions.TryAdd(name, (new DiracOperator<T>(), power)) ? Fermions[name].Operator
        : throw new ArgumentException($"two determinants are called {name}");

    /// <summary>A constant with a name, by which <see cref="Measurements{T}.Derivative"/> can differentiate.</summary>
    public T Parameter(string name, Complex value)
    {
        Parameters.Add(name);
        return Shifted is (string shifted, T amount) && shifted == name ? value + amount : value;
    }
}
