using LatticeWV.Models;

namespace LatticeWV.Runs.Input;

/// <summary>A kind of model that an input can ask for. Its functions take one argument for each parameter.</summary>
internal sealed record ModelType(string Name, string Summary, IReadOnlyList<Key> Parameters, Func<object?[], Model> Create)
{
    /// <summary>Everything that is wrong with the arguments. Numbers that could not be read come as NaN.</summary>
    public Func<object?[], IEnumerable<(string Parameter, string Cause)>> Problems { get; init; } = _ => [];

    /// <summary>The values of the parameters that may be left out.</summary>
    public IReadOnlyDictionary<string, object?> Defaults { get; init; } = new Dictionary<string, object?>();

    /// <summary>Those of them without which the example of <c>init</c> would not run.</summary>
    public IReadOnlyList<string> NeededInExample { get; init; } = [];

    public bool IsInExample(Key key) => !Defaults.ContainsKey(key.Name) || NeededInExample.Contains(key.Name);
}
