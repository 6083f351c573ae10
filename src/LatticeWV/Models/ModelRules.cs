using System.Globalization;
using System.Text.RegularExpressions;
using LatticeWV.Lattices;
using LatticeWV.Models.Local;

namespace LatticeWV.Models;

/// <summary>What a user's model must satisfy before any work starts. Whether it is right is for <c>check</c> to say.</summary>
internal static partial class ModelRules
{
    /// <summary>Log₂ of the most variables: of a model that one worker holds whole, and of one that workers can share.</summary>
    private const int MostBitsWhole = 24, MostBitsShared = 40;

    /// <summary>The most links, and the most scalars, at a site of a model with links.</summary>
    private const int MostAtSite = 1024;

    /// <summary>The first thing wrong with a model, or null. It is tried once, and exceptions of the user's code pass through.</summary>
    public static string? Problem(Model model)
    {
        string? problem = model.IsBuiltIn ? null : ShapeProblem(model) ?? NameProblem(model.Observables);
        if (problem is null)
        {
            // Built-in local models too can refuse a lattice only when their formula is read.
            _ = model.Observables;
            Fingerprint(model);
        }

        return problem;
    }

    /// <summary>
    /// For a user's model, a mixture of the action and the observables at one fixed configuration: a new build keeps it
    /// unless the physics has changed. Null for a built-in model.
    /// </summary>
    public static string? Fingerprint(Model model)
    {
        if (model.IsBuiltIn)
        {
            return null;
        }

        Complex[] values = model is LocalModel local ? SampleSite.Values(local) : SampleValues(model);
        double mixture = values.Select((value, i) => (value * Complex.FromPolarCoordinates(1, i + 1)).Real).Sum();
        return mixture.ToString("g9", CultureInfo.InvariantCulture);
    }

    // The derivatives are called only to see whether they throw.
    private static Complex[] SampleValues(Model model)
    {
        Lattice lattice = model.CreateLattice();
        LatticeAction action = model.Bind(lattice);
        Field z = lattice.NewField();
        new RandomStream(0, 0, 0).FillGaussian(z);
        z.Set(0.1, z);
        action.ConjugateHessianTimes(z, z, lattice.NewField());
        action.FlowVector(z, lattice.NewField());
        var values = new Complex[1 + model.Observables.Count];
        values[0] = action.Value(z);
        action.Observe(z, values.AsSpan(1));
        return values;
    }

    private static string? ShapeProblem(Model model)
    {
        int mostBits = model is LocalModel ? MostBitsShared : MostBitsWhole;
        return model switch
        {
            _ when model.Extents is not { Count: > 0 } || model.Extents.Any(extent => extent < 1) =>
                "its Extents must be one or more numbers, each at least 1",
            LinkModel { Colours: not (2 or 3) } => "its Colours must be 2 or 3",
            LinkModel { Links: < 1 or > MostAtSite } => $"its Links must be from 1 to {MostAtSite}",
            LinkModel { Scalars: < 0 or > MostAtSite } => $"its Scalars must be from 0 to {MostAtSite}",
            _ when model.Components < 1 => "its Components must be at least 1",
            _ when model.Extents.Aggregate((double)model.Components, (count, extent) => count * extent) > 1L << mostBits =>
                $"it is too large: a model of your own can have at most 2^{mostBits} variables",
            LocalModel { IsEntire: true, Fermions: not [] } => "it cannot be IsEntire: S is infinite where a determinant vanishes",
            _ => null,
        };
    }

    private static string? NameProblem(IReadOnlyList<Observable>? observables) => observables is not { Count: > 0 }
        ? "it needs at least one observable"
        : observables.CountBy(observable => observable.Name ?? "")
            .Select(use => NameProblem(use.Key, use.Value))
            .FirstOrDefault(problem => problem is not null);

    // The names head columns of measurements.csv, beside weight_re and action_re.
    private static string? NameProblem(string name, int uses) => name switch
    {
        _ when !ColumnName().IsMatch(name) =>
            $"the observable \"{name}\" needs a name of ASCII letters, digits and underscores that starts with a letter",
        "weight" or "action" => $"an observable cannot be called {name}, which every run measures already",
        _ when name.StartsWith("rung_", StringComparison.Ordinal) =>
            $"an observable cannot be called {name}, as rung_ begins the columns of tlt's lower rungs",
        _ when uses > 1 => $"two observables are called {name}",
        _ => null,
    };

    [GeneratedRegex(@"^[A-Za-z][A-Za-z0-9_]*\z")]
    private static partial Regex ColumnName();
}
