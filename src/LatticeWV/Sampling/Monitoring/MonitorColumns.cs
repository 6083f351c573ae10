using LatticeWV.Models;

namespace LatticeWV.Sampling.Monitoring;

/// <summary>
/// The names of what <see cref="Monitors"/> adds to each measurement. A complex quantity has the columns NAME_real and NAME_imag,
/// which no observable's can be confused with.
/// </summary>
internal static class MonitorColumns
{
    public const string Winding = "winding";

    // Each costs two columns in every row.
    public const int MostForces = 4, MostPoleTerms = 16;

    /// <summary>Like the forces, it includes its own pole term if there are any.</summary>
    public static ComplexColumn Identity { get; } = new("identity");

    /// <summary>The pole term of the constant 1.</summary>
    public static ComplexColumn UnitPole { get; } = new("pole");

    /// <summary>The mean of ∂S over the sites, for one component.</summary>
    public static ComplexColumn Force(int component) => new($"force_{component}");

    /// <summary>One of the <see cref="SmoothVariates"/>.</summary>
    public static ComplexColumn Variate(int index) => new($"variate_{index}");

    public static ComplexColumn PoleOf(Observable observable) => new($"pole_{observable.Name}");

    /// <summary>The indices of the observables that have pole terms.</summary>
    public static int[] WithPoleTerms(IReadOnlyList<Observable> observables) =>
        [.. Enumerable.Range(0, observables.Count).Where(i => observables[i].Separation is null).Take(MostPoleTerms)];

    public static string[] Of(Model model)
    {
        ComplexColumn[] variates = model.IsEntire ? [.. Enumerable.Range(0, SmoothVariates.CountOf(model)).Select(Variate)] :
        [
            .. Enumerable.Range(0, Math.Min(model.Components, MostForces)).Select(Force),
            UnitPole,
            .. WithPoleTerms(model.Observables).Select(i => PoleOf(model.Observables[i])),
        ];
        return [Winding, .. variates.Prepend(Identity).SelectMany(column => (string[])[column.Real, column.Imaginary])];
    }
}

/// <summary>The two columns of a complex quantity.</summary>
internal sealed class ComplexColumn(string name)
{
    public string Real { get; } = name + "_real";

    public string Imaginary { get; } = name + "_imag";

    /// <summary>NaN if it was not measured.</summary>
    public Complex In(Measurement measured) => new(measured.Extras[Real], measured.Extras[Imaginary]);
}
