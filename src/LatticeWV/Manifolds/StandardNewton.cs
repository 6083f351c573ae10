using LatticeWV.Flows;
using LatticeWV.Lattices;
using LatticeWV.Solvers;

namespace LatticeWV.Manifolds;

/// <summary>
/// The standard Newton iteration that the paper compares with in Sect. 5.2: ξ_new Δh + E_new Δu + Δλ = B, by BiCGStab.
/// </summary>
/// <param name="trialPath">A second path, for the current iterate.</param>
internal sealed class StandardNewton(Frame frame, FlowPath trialPath, Workspace workspace, BiCgStab solver, double tolerance)
    : ConstraintSolver(frame, new Anderson(workspace.Lattice, memory: 1), tolerance), ILinearMap
{
    private readonly Frame _trial = new(new MatrixFreeJacobian(trialPath, solver, preconditioner: null), workspace);
    private bool _onWorldvolume;

    // Ã X = E_new Re X + F i Im X. On the worldvolume the part of F i Im X along ξ_n stands for Δh.
    void ILinearMap.Apply(Field argument, Field result)
    {
        using Field lambda = argument.Lattice.Borrow();
        result.SetRealPart(argument);
        _trial.E.Push(result, result);
        double h = Multiplier(argument, _onWorldvolume, lambda);
        result.SetSum([1, 1, h], [result, lambda, _trial.Xi]);
        Frame.Geometry.ToCoordinates(Frame.Here.Z, result);
    }

    protected override bool Improve(Field unknown, ref double h, Field residual, bool onWorldvolume)
    {
        _onWorldvolume = onWorldvolume;
        using Field x = unknown.Lattice.Borrow(), change = unknown.Lattice.Borrow();
        Frame.Geometry.Move(Frame.Here.X, unknown, x);
        Frame.Geometry.ToCoordinates(Frame.Here.Z, residual);
        if (!_trial.MoveTo(x, Frame.Here.T + h) || !solver.Solve(this, preconditioner: null, residual, change))
        {
            return false;
        }

        unknown.Add(1, change);
        h += onWorldvolume ? Multiplier(change, onWorldvolume, residual) : 0;
        return true;
    }
}
