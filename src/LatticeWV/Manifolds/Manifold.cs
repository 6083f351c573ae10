using LatticeWV.Lattices;

namespace LatticeWV.Manifolds;

/// <summary>
/// A submanifold of the complexified space with a potential V, seen from the point where its frame stands: all that RATTLE
/// needs to know. Collective. A method that returns false has met a singular point or failed to converge.
/// </summary>
internal abstract class Manifold(Frame frame)
{
    public Frame Frame => frame;

    public Point Here => frame.Here;

    /// <summary>V. NaN where it cannot be found.</summary>
    public virtual double Potential => frame.Potential;

    /// <summary>The gradient of V: the paper's 2 conj ∂V.</summary>
    public virtual Field Gradient => frame.Gradient;

    /// <summary>Whether <see cref="Constrain"/> has one solution, which it always finds.</summary>
    public virtual bool IsFlat => false;

    /// <summary>What a step that cannot be taken does to the momentum. Null if it ends the trajectory.</summary>
    public virtual Bounce? Bounce => null;

    public virtual bool MoveTo(Field x, double t) => frame.MoveTo(x, t);

    /// <summary>Replaces w by its tangent part.</summary>
    public virtual bool Project(Field w) => frame.KeepTangent(w);

    /// <summary>Finds the point of the manifold that differs from the target by a vector normal here.</summary>
    public abstract StepOutcome Constrain(Field target, Point next);

    /// <summary>Where a straight step would have come from, to arrive here as the step from the previous point just has.</summary>
    public virtual Field Behind(Point previous) => previous.Z;

    /// <summary>Reverses a tangent vector's motion towards the walls, and keeps its motion along them.</summary>
    public virtual void Reflect(Field w)
    {
    }
}

/// <summary>What a step that cannot be taken does to the momentum, on a manifold with walls.</summary>
internal enum Bounce
{
    /// <summary>Reverses the motion in t alone, where that is reversible.</summary>
    Reflect,

    /// <summary>π → −π, the paper's Algorithm 5.</summary>
    Flip,
}
