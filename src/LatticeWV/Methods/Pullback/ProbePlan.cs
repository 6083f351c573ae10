using LatticeWV.Flows;
using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Methods.Pullback;

/// <summary>Which sites share a probe: those of one of so many <see cref="Sublattices"/>, or else those beyond a distance.</summary>
/// <param name="Stretch">That of the sublattices. Null is 1.</param>
internal readonly record struct ProbePattern(int? Colours, int? Distance = null, double? Stretch = null)
{
    public static ProbePattern AllSites { get; } = new(Colours: null, Distance: 0);

    public static ProbePattern? Of(SamplerWishes wishes) => wishes is { ProbeColours: null, ProbeDistance: null }
        ? null
        : new ProbePattern(wishes.ProbeColours, wishes.ProbeDistance, wishes.ProbeStretch);

    public int ColoursOn(IReadOnlyList<int> extents) => Colours ?? On(extents).Count;

    public Colouring On(IReadOnlyList<int> extents) =>
        Colours is { } colours ? Sublattices.Of(extents, Stretch ?? 1).With(colours) : new Colouring(extents, Distance ?? 0);
}

/// <summary>One <see cref="ProbeSet"/>.</summary>
/// <param name="Means">The mean couplings of sites that share a probe, whose noise is subtracted. Missing ones count as zero.</param>
internal sealed record ProbeLevel(ProbePattern Pattern, IReadOnlyList<double> Means);

/// <summary>
/// How ln det E = tr log E is probed. A low polynomial p(E) holds most of the logarithm, and gets many probes. The remainder
/// log E − p(E) needs more applications of E, but is so small that a few probes do.
/// </summary>
/// <param name="Polynomial">The coefficients of E − 1, (E − 1)² and so on in p.</param>
/// <param name="LogSteps">Arnoldi's steps for the remainder.</param>
internal sealed record ProbePlan(IReadOnlyList<double> Polynomial, ProbeLevel Main, IReadOnlyList<double> RemainderMeans, int LogSteps)
{
    /// <summary>Good enough for the angle's variance, if E's eigenvalues lie between 1 and 2 in modulus, as they usually do.</summary>
    public static ProbePlan Rough { get; } =
        new([0.97, -0.37, 0.12], new ProbeLevel(new ProbePattern(Colours: null, Distance: 3), [0]), RemainderMeans: [0], LogSteps: 5);

    /// <summary>Links have many components, and so little noise that neighbours alone need probes of their own.</summary>
    public static ProbePlan RoughFor(Model model) =>
        model.HasGroupLinks ? Rough with { Main = new ProbeLevel(new ProbePattern(Colours: null, Distance: 1), [0]) } : Rough;

    /// <summary>One probe for each component.</summary>
    public ProbeLevel Remainder => new(ProbePattern.AllSites, RemainderMeans);

    /// <summary>The pushes through the map for one row, with its sample of the noise.</summary>
    public double Pushes(int colours, int components) =>
        (colours * components + 2) * PushesFor(Polynomial.Count)
        + (components + 2.0 / ProbedDeterminant.RowsPerRemainderSample) * PushesFor(LogSteps);

    /// <summary>The first application of E is to a real vector, and the others take two pushes each.</summary>
    public static int PushesFor(int applications) => 2 * applications - 1;
}
