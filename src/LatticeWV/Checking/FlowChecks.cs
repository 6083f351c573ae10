using LatticeWV.Lattices;
using LatticeWV.Manifolds;

namespace LatticeWV.Checking;

/// <summary>Tests the flow of a configuration and of vectors against what the flow equation implies.</summary>
internal static class FlowChecks
{
    private const double Limit = 1e-6;

    private const string Advice = "The derivatives were right near the real surface, so look for a branch cut or a kink of the action "
        + "further out. If there is none, this is a fault of LatticeWV: please report it with the input.";

    public static IEnumerable<Finding> Run(TrialPoint point)
    {
        Frame frame = point.Dynamics.Frame;
        if (!frame.MoveTo(point.X, point.T))
        {
            const string Remedy = "Check that the integral over real configurations converges, and that S depends on every variable.";
            return [new Finding("flow", "singular however short it is", Remedy)];
        }

        // dS/dt = |∂S|² is real and positive.
        Complex rise = point.Action.Value(frame.Here.Z) - point.Action.Value(point.X);
        double drift = Math.Abs(Math.IEEERemainder(rise.Imaginary, Math.Tau)) / Math.Max(rise.Real, 0);
        return
        [
            Finding.Within("flow", $"change of Im S over rise of Re S, to t = {point.T:g3}", drift, Limit, Advice),
            Finding.Within("Jacobian", "against differences of the flow", JacobianError(point), Limit, Advice),
            Finding.Within("normal vectors", "Im v†E†E w", Skewness(point), Limit, Advice),
        ];
    }

    private static double JacobianError(TrialPoint point)
    {
        double step = 1e-5 * point.Period;
        using Field v = point.Random(real: true);
        using Field x = point.Lattice.Borrow(), ahead = point.Lattice.Borrow(), slope = point.Lattice.Borrow();
        point.Step(step, v, x);
        point.Dynamics.Flow.Run(x, point.T, ahead);
        point.Step(-step, v, x);
        point.Dynamics.Flow.Run(x, point.T, slope);
        slope.SetSum([0.5 / step, -0.5 / step], [ahead, slope]);
        point.Dynamics.Frame.E.Push(v, v);
        return v.DistanceTo(slope) / slope.Norm();
    }

    // i E w is normal to the surface only if E†E is real.
    private static double Skewness(TrialPoint point)
    {
        using Field v = point.Random(real: true), w = point.Random(real: true);
        point.Dynamics.Frame.E.Push(v, v);
        point.Dynamics.Frame.E.Push(w, w);
        return Math.Abs(v.LocalHermitianDot(w).Imaginary) / (v.Norm() * w.Norm());
    }
}
