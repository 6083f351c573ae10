using System.Globalization;
using System.Text.RegularExpressions;
using LatticeWV.Lattices;

namespace LatticeWV.Models;

/// <summary>What a user's model must satisfy before any work starts. Whether it is right is for <c>check</c> to say.</summary>
internal static partial class ModelRules
{
    private const double MostVariables = 1 << 24;

    /// <summary>The first thing wrong with a model, or null. It is tried once, and exceptions of the user's code pass through.</summary>
    public static string? Problem(Model model)
    {
        string? problem = IsBuiltIn(model) ? null : ShapeProblem(model) ?? NameProblem(model.Observables);
        if (problem is null)
        {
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
        if (IsBuiltIn(model))
        {
            return null;
        }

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
        return values.Select((value, i) => (value * Complex.FromPolarCoordinates(1, i + 1)).Real).Sum().ToString("g9", CultureInfo.InvariantCulture);
    }

    private static bool IsBuiltIn(Model model) => model is not (AutoDiffModel or KernelModel);

    private static string? ShapeProblem(Model model) => model switch
    {
        _ when model.Extents is not { Count: > 0 } || model.Extents.Any(extent => extent < 1) => "its Extents must be one or more numbers, each at least 1",
        _ when model.Components < 1 => "its Components must be at least 1",
        _ when model.Extents.Aggregate((double)model.Components, (count, extent) => count * extent) > MostVariables => "it is too large: a model of your own can have at most 2^24 variables",
        _ => null,
    };

    // The names head columns of measurements.csv, beside weight_re and action_re.
    private static string? NameProblem(IReadOnlyList<Observable>? observables) => observables is not { Count: > 0 }
        ? "it needs at least one observable"
        : observables.CountBy(observable => observable.Name ?? "").Select(use => use switch
        {
            _ when !ColumnName().IsMatch(use.Key) => $"the observable \"{use.Key}\" needs a name of ASCII letters, digits and underscores that starts with a letter",
            { Key: "weight" or "action" } => $"an observable cannot be called {use.Key}, which every run measures already",
            _ when use.Key.StartsWith("rung_", StringComparison.Ordinal) => $"an observable cannot be called {use.Key}, as rung_ begins the columns of tlt's lower rungs",
            { Value: > 1 } => $"two observables are called {use.Key}",
            _ => null,
        }).FirstOrDefault(problem => problem is not null);

    [GeneratedRegex(@"^[A-Za-z][A-Za-z0-9_]*\z")]
    private static partial Regex ColumnName();
}
