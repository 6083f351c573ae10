using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Tuning;

/// <summary>The action of a large homogeneous lattice on a small one, where the same time buys many times the rows.</summary>
internal sealed class Miniature : Model
{
    // About 16², 6³ or 4⁴ sites, which is some times the range of E. Links couple more weakly, and cost far more.
    private const int FewestSites = 200, FewestSitesOfLinks = 36;

    // A lattice that is not so many times larger is tuned as it is.
    private const double LeastMagnification = 3;

    // The slow waves that matter fit into a lattice so many times as long. One worker must carry it.
    private const int LengthOfSlowWaves = 4, MostSites = 5000;

    private readonly Model _large;

    private Miniature(Model large, int[] extents) => (_large, Extents) = (large, extents);

    public override IReadOnlyList<int> Extents { get; }

    public override int Components => _large.Components;

    public override IReadOnlyList<Observable> Observables => _large.Observables;

    public override bool IsEntire => true;

    /// <summary>The ratio of the volumes, and so of the variances of all that is extensive.</summary>
    public double Magnification => (double)_large.Variables / Variables;

    public bool IsGaugeInvariant => _large is LinkModel { IsGaugeInvariant: true };

    internal override Footprint Footprint => Footprint.Local;

    internal override double SweepCost => _large.SweepCost;

    internal override int Coordinates => _large.Coordinates;

    internal override int TermCount => _large.TermCount;

    internal override bool TakesGuide => _large.TakesGuide;

    internal override bool HasComplexGuide => _large.HasComplexGuide;

    /// <summary>Null if a smaller lattice cannot stand for the model's, or would save little.</summary>
    public static Miniature? Of(Model model)
    {
        if (model is not { IsHomogeneous: true, IsEntire: true, NeedsFlow: false })
        {
            return null;
        }

        int side = 4, fewest = model.HasGroupLinks ? FewestSitesOfLinks : FewestSites;
        while (Box.VolumeOf(Within(model, side)) < fewest && side < model.Extents.Max())
        {
            side += 2;
        }

        return WithSide(model, side);
    }

    /// <summary>A larger one, which has the model's slow waves too. Null if that would save little, or is too much for a worker.</summary>
    public static Miniature? WithSlowWaves(Model model) =>
        Of(model) is { } small && WithSide(model, LengthOfSlowWaves * small.Extents.Max()) is { } longer
        && Box.VolumeOf(longer.Extents) <= MostSites ? longer : null;

    /// <summary>It is 1 for any other model.</summary>
    public static double MagnificationOf(Model model) => (model as Miniature)?.Magnification ?? 1;

    /// <summary>
    /// The factor by which the large lattice's angle varies more. It exceeds the magnification, as waves of over twice this lattice's
    /// length flow slowly, and nothing here stands for them. Links couple too weakly to carry those. It is 1 for any other model.
    /// </summary>
    public static double ScaleOfAngle(Model model) => model is not Miniature small ? 1
        : small._large.HasGroupLinks ? small.Magnification
        : small.Magnification * Math.Max(1, Math.Pow(small._large.Extents.Max() / (2.0 * small.Extents.Max()), 2));

    public override bool IsAngle(int component) => _large.IsAngle(component);

    internal override Geometry CreateGeometry(Lattice lattice) => _large.CreateGeometry(lattice);

    internal override LatticeAction Bind(Lattice lattice) => _large.Bind(lattice);

    private static int[] Within(Model model, int side) => [.. model.Extents.Select(extent => Math.Min(extent, side))];

    private static Miniature? WithSide(Model model, int side) =>
        new Miniature(model, Within(model, side)) is { Magnification: >= LeastMagnification } miniature ? miniature : null;
}
