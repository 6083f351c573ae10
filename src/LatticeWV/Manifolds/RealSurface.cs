using LatticeWV.Lattices;

namespace LatticeWV.Manifolds;

/// <summary>Σ₀, where RATTLE is the leapfrog.</summary>
/// <remarks>
/// The free motion of a link, x → exp(Δs π) x, is known and keeps π's coordinates. So it takes the place of the constraint,
/// which gives the usual leapfrog of lattice gauge theory.
/// </remarks>
internal class RealSurface(Frame frame, Workspace workspace) : Manifold(frame)
{
    // The coordinates of the last step, where they differ from the vector.
    private readonly Field? _step = frame.Geometry.IsCurved ? workspace.Take() : null;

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
        if (_step is null)
        {
            Frame.Geometry.NearestReal(target, next.X);
        }
        else
        {
            _step.SetSum([1, -1], [target, Here.X]);
            ToRealCoordinates(_step);
            Frame.Geometry.Move(Here.X, _step, next.X);
        }

        next.T = 0;
        return StepOutcome.Taken;
    }

    public override Field Behind(Point previous)
    {
        if (_step is null)
        {
            return previous.Z;
        }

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
