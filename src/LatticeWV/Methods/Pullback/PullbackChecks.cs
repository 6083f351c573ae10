using LatticeWV.Checking;
using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Sampling;

namespace LatticeWV.Methods.Pullback;

/// <summary>What <c>latticewv check</c> tries of this method: the derivatives of its map and of U, with an arbitrary J.</summary>
internal static class PullbackChecks
{
    private const double Limit = 1e-6, RelativeStep = 1e-5, SizeOfWeights = 0.1;
    private const int Steps = 2;

    private const string Advice = "Look for a branch cut or a kink in a term of the action. "
        + "If there is none, this is a fault of LatticeWV: please report it with the input.";

    /// <param name="metric">It is scaled so as to flow no faster than the identity, for which the point's flow time is tame.</param>
    public static IEnumerable<Finding> Run(TrialPoint point, Metric metric)
    {
        double fastest = Math.Pow(Math.Max(metric.RootAt(1), metric.RootAt(-1)), 2);
        Numerics numerics = point.Dynamics.Numerics with { Metric = metric, Solver = Solver.Simplified, FlowSteps = 1 };
        using var dynamics = new Dynamics(point.Model, point.Action, numerics);
        var map = new PullbackMap(dynamics.Flow.Field, new FlowSchedule(point.T / fastest, Steps, Steps), dynamics.Workspace);
        double[] fit = [.. Enumerable.Range(1, new PathSums(map).Count).Select(i => SizeOfWeights * Math.Sin(i))];
        var surface = new PulledBackSurface(dynamics.Frame, map, fit, dynamics.Workspace);

        double step = RelativeStep * point.Period;
        using Field v = point.Random(real: true), change = point.Lattice.Borrow();
        change.Clear();
        double slope = (PotentialAt(step) - PotentialAt(-step)) / (2 * step);
        surface.MoveTo(point.X, 0);
        Geometry geometry = dynamics.Frame.Geometry;
        using Field tangent = point.Lattice.Borrow();
        tangent.Set(v);
        geometry.ToVector(point.X, tangent);
        double alongForce = geometry.Dot(tangent, surface.Gradient);
        double forceError = Math.Abs(slope - alongForce) / (Math.Abs(slope) + Math.Sqrt(Square(surface.Gradient)));
        map.Push(v, v);
        geometry.ToVector(map.Z, v);
        return
        [
            Finding.Within("pullback Jacobian", "against differences of the map", v.DistanceTo(change) / change.Norm(), Limit, Advice),
            Finding.Within("pullback force", "against differences of U", forceError, Limit, Advice),
        ];

        double Square(Field w) => geometry.Dot(w, w);

        // Also adds that point's part of the central difference of z.
        double PotentialAt(double shift)
        {
            using Field x = point.Lattice.Borrow(), u = point.Lattice.Borrow();
            u.Set(shift, v);
            dynamics.Frame.Geometry.Move(point.X, u, x);
            bool arrived = surface.MoveTo(x, 0);
            change.Add(0.5 / shift, map.Z);
            return arrived ? surface.Potential : double.NaN;
        }
    }
}
