using LatticeWV.Lattices;
using LatticeWV.Solvers;

namespace LatticeWV.Flows;

/// <summary>E as flows of vectors, inverted by BiCGStab. With no preconditioner this is the paper's Algorithm 1.</summary>
internal sealed class MatrixFreeJacobian(FlowPath path, BiCgStab solver, IApproximateInverse? preconditioner) : Jacobian(path)
{
    public override void Refresh() => preconditioner?.Refresh();

    public override bool Solve(Field w, Field w0) => solver.Solve(this, preconditioner, w, w0);

    public override bool Estimate(Field w, Field w0)
    {
        preconditioner?.Apply(w, w0);
        return preconditioner is not null || Solve(w, w0);
    }
}
