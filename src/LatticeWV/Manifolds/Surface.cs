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
