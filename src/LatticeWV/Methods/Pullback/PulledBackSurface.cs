using LatticeWV.Lattices;
using LatticeWV.Manifolds;

namespace LatticeWV.Methods.Pullback;

/// <summary>
/// The real surface with the potential U(x) = Re S(z(x)) − J(x).
/// The force comes by back-propagation through the discrete map (as in arXiv:2112.10519).
/// </summary>
/// <param name="fit">The weights of J on the <see cref="PathSums"/>.</param>
internal sealed class PulledBackSurface(Frame frame, PullbackMap map, IReadOnlyList<double> fit, Workspace workspace)
    : PotentialSurface(frame, workspace)
{
    private readonly PathSums _sums = new(map);
    private readonly double[] _fit = [.. Enumerable.Range(0, new PathSums(map).Count).Select(fit.ElementAtOrDefault)];

    public PathSums Sums => _sums;

    /// <summary>J on the map's last trace.</summary>
    public double FittedLogVolume => _sums.Combine(_fit);

    public override double Potential => Frame.Action.Value(map.Z).Real - FittedLogVolume;

    protected override void FindGradient(Field x)
    {
        map.Trace(x);
        using Field p = map.Lattice.Borrow();
        Frame.Action.FlowVector(map.Z, p);
        for (int step = map.Schedule.Steps - 1; step >= 0; step--)
        {
            _sums.SubtractGradient(_fit, step + 1, p);
            map.Pull(step, p);
        }

        _sums.SubtractGradient(_fit, node: 0, p);
        map.Whiten(p);
        map.Field.RaiseRealPart(x, p, Gradient);
    }
}
