using LatticeWV.Lattices;

namespace LatticeWV.Manifolds;

/// <summary>The deformed surface Σ_t of GT-HMC (Sect. 3), with V = Re S.</summary>
internal class Surface(Frame frame, ConstraintSolver solver) : Manifold(frame)
{
    public override StepOutcome Constrain(Field target, Point next) => solver.Solve(target, onWorldvolume: false, next);
}

/// <summary>
/// Σ_t as a slice of the worldvolume, whose density at fixed t is α |dz| exp(−Re S). The molecular dynamics ignores α,
/// and the accept test carries α′/α.
/// </summary>
internal sealed class WorldvolumeSlice(Frame frame, ConstraintSolver solver) : Surface(frame, solver)
{
    public override double Potential => base.Potential - Math.Log(Frame.Lapse);
}

/// <summary>Σ₀ = R^N, where RATTLE is the leapfrog.</summary>
internal class RealSurface(Frame frame) : Manifold(frame)
{
    public override bool IsFlat => true;

    public override bool MoveTo(Field x, double t) => Frame.Trace(x, 0);

    public override bool Project(Field w)
    {
        w.SetRealPart(w);
        return true;
    }

    public override StepOutcome Constrain(Field target, Point next)
    {
        Frame.Geometry.NearestReal(target, next.X);
        next.T = 0;
        return StepOutcome.Taken;
    }
}
