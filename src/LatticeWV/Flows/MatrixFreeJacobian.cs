using LatticeWV.Lattices;
using LatticeWV.Solvers;

namespace LatticeWV.Flows;

/// <summary>E as flows of vectors, inverted by BiCGStab. With no preconditioner this is the paper's Algorithm 1.</summary>
internal sealed class MatrixFreeJacobian(FlowPath path, BiCgStab solver, IApproximateInverse? preconditioner) : Jacobian(path)
{
    private const int PowerIterations = 4;

    // Anderson mixing copes with eigenvalues of 1 − A P up to this size.
    private const double LargestOvershoot = 3;

    private readonly BiCgStab _roughSolver = new(tolerance: 0.02);

    public override void Refresh() => preconditioner?.Refresh();

    public override bool Solve(Field w, Field w0)
    {
        ToCoordinates(w);
        return solver.Solve(this, preconditioner, w, w0);
    }

    public override bool Estimate(Field w, Field w0)
    {
        if (preconditioner is null)
        {
            return Solve(w, w0);
        }

        ToCoordinates(w);
        preconditioner.Apply(w, w0);
        return true;
    }

    public override bool IsEstimatePoor()
    {
        if (preconditioner is null)
        {
            return false;
        }

        using Field error = Path.Lattice.Borrow(), shrunk = Path.Lattice.Borrow(), image = Path.Lattice.Borrow();
        default(RandomStream).FillGaussian(error);
        for (int i = 0; i < PowerIterations; i++)
        {
            error.Set(1 / error.Norm(), error);
            preconditioner.Apply(error, shrunk);
            Apply(shrunk, image);
            error.Add(-1, image);
        }

        return error.Norm() > LargestOvershoot;
    }

    public override bool EstimateClosely(Field w, Field w0)
    {
        ToCoordinates(w);
        return _roughSolver.Solve(this, preconditioner, w, w0);
    }
}
