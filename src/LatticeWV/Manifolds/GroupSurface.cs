using LatticeWV.Lattices;

namespace LatticeWV.Manifolds;

/// <summary>
/// The real surface of a model with links. Its free motion x → exp(Δs π) x is known and keeps π's coordinates. So it takes the
/// place of the constraint, and RATTLE becomes the usual leapfrog of lattice gauge theory.
/// </summary>
internal class GroupSurface(Frame frame, Workspace workspace) : Manifold(frame)
{
    private readonly Field _step = workspace.Take();

    public override bool IsFlat => true;

    /// <summary>The measure's term is constant here.</summary>
    public override Field Gradient => Frame.Xi;

    public override bool MoveTo(Field x, double t) => Frame.Trace(x, 0);

    public override bool Project(Field w)
    {
        ToRealCoordinates(w);
        Frame.Geometry.ToVector(Here.X, w);
        return true;
    }

    public override StepOutcome Constrain(Field target, Point next)
    {
        _step.SetSum([1, -1], [target, Here.X]);
        ToRealCoordinates(_step);
        Frame.Geometry.Move(Here.X, _step, next.X);
        next.T = 0;
        return StepOutcome.Taken;
    }

    public override Field Behind(Point previous)
    {
        Frame.Geometry.ToVector(Here.X, _step);
        _step.SetSum([1, -1], [Here.X, _step]);
        return _step;
    }

    private void ToRealCoordinates(Field w)
    {
        Frame.Geometry.ToCoordinates(Here.X, w);
        w.SetRealPart(w);
    }
}
