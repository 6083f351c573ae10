namespace LatticeWV.Models;

/// <summary>What the built-in models' checks of their parameters share.</summary>
internal static class ParameterProblems
{
    public static IEnumerable<(string Parameter, string Cause)> OfExtents(IReadOnlyList<int> extents, int fewest, int most) =>
        extents.Count >= fewest && extents.Count <= most && extents.All(extent => extent >= 2)
            ? []
            : [(nameof(extents), $"must be {fewest} to {most} whole numbers, each at least 2")];

    public static IEnumerable<(string Parameter, string Cause)> OfMassAndMu(double mass, double mu) => [.. OfMass(mass), .. OfMu(mu)];

    public static IEnumerable<(string Parameter, string Cause)> OfMass(double mass) =>
        double.IsFinite(mass * mass) ? [] : [(nameof(mass), "must be a finite number, and so must its square")];

    public static IEnumerable<(string Parameter, string Cause)> OfMu(double mu) =>
        double.IsFinite(Math.Cosh(mu)) ? [] : [(nameof(mu), "must be a finite number, and so must cosh(mu)")];

    public static IEnumerable<(string Parameter, string Cause)> OfColours(int colours) =>
        colours is 2 or 3 ? [] : [(nameof(colours), "must be 2 or 3")];

    /// <summary>For the factor of a whole action.</summary>
    public static IEnumerable<(string Parameter, string Cause)> OfCoupling(string name, Complex value) => value switch
    {
        _ when !Complex.IsFinite(value * value) => [(name, "must be a finite number, and so must its square")],
        _ when value == 0 => [(name, "must not be 0, which leaves no action")],
        _ => [],
    };

    /// <param name="extents">What the constructor calls the extents.</param>
    public static void ThrowIfAny(IEnumerable<(string Parameter, string Cause)> problems, string extents = "extents")
    {
        if (problems.FirstOrDefault() is ({ } key, { } cause))
        {
            string parameter = key == nameof(extents) ? extents : key;
            throw new ArgumentException($"{parameter} {cause}", parameter);
        }
    }
}
