namespace LatticeWV.Models;

/// <summary>What the built-in models' checks of their parameters share.</summary>
internal static class ParameterProblems
{
    public static IEnumerable<(string Parameter, string Cause)> OfMassAndMu(double mass, double mu)
    {
        if (!double.IsFinite(mass * mass))
        {
            yield return (nameof(mass), "must be a finite number, and so must its square");
        }

        if (!double.IsFinite(Math.Cosh(mu)))
        {
            yield return (nameof(mu), "must be a finite number, and so must cosh(mu)");
        }
    }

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
