using LatticeWV.Lattices;

namespace LatticeWV.Manifolds;

/// <summary>The worldvolume R of WV-HMC (Sect. 4), the union of the Σ_t between two walls, with V = Re S + W(t).</summary>
internal sealed class Worldvolume(Frame frame, ConstraintSolver solver, FlowTimeWeight weight, Bounce bounce, Workspace workspace)
    : Manifold(frame)
{
    private readonly Field _gradient = workspace.Take();
    private long _moveOfGradient = -1;

    public override double Potential => base.Potential + weight.Value(Here.T);

    /// <summary>The gradient of t is ξ_n/α², so W adds W′(t) ξ_n/α².</summary>
    public override Field Gradient
    {
        get
        {
            if (_moveOfGradient != Frame.Moves)
            {
                _gradient.SetSum([1, weight.Slope(Here.T) / (Frame.Lapse * Frame.Lapse)], [Frame.Gradient, Frame.XiNormal]);
                _moveOfGradient = Frame.Moves;
            }

            return _gradient;
        }
    }

    public override Bounce? Bounce => bounce;

    public override bool MoveTo(Field x, double t) => Frame.MoveTo(x, t) && Frame.Lapse > 0;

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
        return outcome == StepOutcome.Taken && !weight.Allows(next.T) ? StepOutcome.Outside : outcome;
    }

    public override void Reflect(Field w) => w.Add(-2 * Frame.TimeComponent(w), Frame.XiNormal);
}
