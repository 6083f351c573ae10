using LatticeWV.Lattices;

namespace LatticeWV.Manifolds;

/// <summary>
/// A submanifold of C^N with a potential V, seen from the point where it stands: all that RATTLE needs to know.
/// Collective. A method that returns false has met a singular point or failed to converge.
/// </summary>
internal abstract class Manifold(Frame frame)
{
    public Frame Frame => frame;

    public Point Here => frame.Here;

    /// <summary>2 conj ∂V, the gradient of V.</summary>
    public virtual Field Gradient => frame.Xi;

    /// <summary>Whether <see cref="Constrain"/> has one solution, which it always finds.</summary>
    public virtual bool IsFlat => false;

    /// <summary>V. NaN where it cannot be found.</summary>
    public virtual double Potential() => frame.Action.Value(Here.Z).Real;

    public virtual bool MoveTo(Field x, double t) => frame.MoveTo(x, t);

    /// <summary>Replaces w by its tangent part.</summary>
    public virtual bool Project(Field w) => frame.KeepTangent(w);

    /// <summary>Finds the point of the manifold that differs from the target by a vector normal here.</summary>
    public abstract StepOutcome Constrain(Field target, Point next);
}
