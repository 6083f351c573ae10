using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Tuning;

/// <summary>The action of a large homogeneous lattice on a small one, where the same time buys many times the rows.</summary>
internal sealed class Miniature : Model
{
    // About 16², 6³ or 4⁴ sites, which is some times the range of E.
    private const int FewestSites = 200;

    // A lattice that is not so many times larger is tuned as it is.
    private const double LeastMagnification = 3;

    private readonly Model _large;

    private Miniature(Model large, int[] extents) => (_large, Extents) = (large, extents);

    public override IReadOnlyList<int> Extents { get; }

    public override int Components => _large.Components;

    public override IReadOnlyList<Observable> Observables => _large.Observables;

    public override bool IsEntire => true;

    /// <summary>The ratio of the volumes, and so of the variances of all that is extensive.</summary>
    public double Magnification => (double)_large.Variables / Variables;

    /// <summary>
    /// The factor by which the large lattice's angle varies still more. Waves of over twice this lattice's length flow slowly, and
    /// nothing here stands for them. On 64² it is about 4.
    /// </summary>
    public double ExcessOfLongWaves => Math.Max(1, Math.Pow(_large.Extents.Max() / (2.0 * Extents.Max()), 2));

    internal override Footprint Footprint => Footprint.Local;

    internal override double SweepCost => _large.SweepCost;

    internal override int TermCount => _large.TermCount;

    /// <summary>Null if a smaller lattice cannot stand for the model's, or would save little.</summary>
    public static Miniature? Of(Model model)
    {
        if (model is LinkModel or not { IsHomogeneous: true, IsEntire: true })
        {
            return null;
        }

        int[] Within(int side) => [.. model.Extents.Select(extent => Math.Min(extent, side))];
        int side = 2;
        while (Box.VolumeOf(Within(side)) < FewestSites && side < model.Extents.Max())
        {
            side += 2;
        }

        var miniature = new Miniature(model, Within(side));
        return miniature.Magnification >= LeastMagnification ? miniature : null;
    }

    /// <summary>It is 1 for any other model.</summary>
    public static double MagnificationOf(Model model) => (model as Miniature)?.Magnification ?? 1;

    public override bool IsAngle(int component) => _large.IsAngle(component);

    internal override LatticeAction Bind(Lattice lattice) => _large.Bind(lattice);
}
