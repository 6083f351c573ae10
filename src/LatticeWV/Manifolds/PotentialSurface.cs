using LatticeWV.Lattices;

namespace LatticeWV.Manifolds;

/// <summary>The real surface with a potential of a method's own. There is nothing to solve, so RATTLE is the leapfrog.</summary>
internal abstract class PotentialSurface(Frame frame, Workspace workspace) : RealSurface(frame, workspace)
{
    public sealed override Field Gradient { get; } = workspace.Take();

    public sealed override bool MoveTo(Field x, double t)
    {
        Frame.StandAt(x);
        FindGradient(Here.X);
        return double.IsFinite(Gradient.Dot(Gradient));
    }

    /// <summary>Sets <see cref="Gradient"/>, and whatever <see cref="Manifold.Potential"/> needs.</summary>
    protected abstract void FindGradient(Field x);
}
