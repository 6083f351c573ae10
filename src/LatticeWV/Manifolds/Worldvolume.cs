using LatticeWV.Lattices;

namespace LatticeWV.Manifolds;

/// <summary>The worldvolume R of WV-HMC (Sect. 4), the union of the Σ_t between two walls, with V = Re S + W(t).</summary>
internal sealed class Worldvolume(Frame frame, ConstraintSolver solver, FlowTimeWeight weight, Workspace workspace) : Manifold(frame)
{
    /// <summary>ξ + W′(t) ξ_n/α².</summary>
    public override Field Gradient { get; } = workspace.Take();

    public override double Potential() => base.Potential() + weight.Value(Here.T);

    public override bool MoveTo(Field x, double t)
    {
        if (!Frame.MoveTo(x, t) || !Frame.SplitXi())
        {
            return false;
        }

        Gradient.SetSum([1, weight.Slope(t) / (Frame.Lapse * Frame.Lapse)], [Frame.Xi, Frame.XiNormal]);
        return true;
    }

    /// <summary>w_∥ = w_v + c ξ_n.</summary>
    public override bool Project(Field w)
    {
        double c = Frame.TimeComponent(w);
        bool solved = Frame.KeepTangent(w);
        w.Add(c, Frame.XiNormal);
        return solved;
    }

    /// <summary>The walls are tested on the converged step only.</summary>
    public override StepOutcome Constrain(Field target, Point next)
    {
        StepOutcome outcome = solver.Solve(target, onWorldvolume: true, next);
        return outcome == StepOutcome.Taken && (next.T < weight.Floor || next.T > weight.Ceiling) ? StepOutcome.Outside : outcome;
    }

    /// <summary>Reverses a tangent vector's motion in t, and keeps its motion along Σ_t.</summary>
    public void Reflect(Field w) => w.Add(-2 * Frame.TimeComponent(w), Frame.XiNormal);
}
