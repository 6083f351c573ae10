using LatticeWV.Lattices;

namespace LatticeWV.Solvers;

/// <summary>
/// BiCGStab (van der Vorst, 1992) with the real inner product, preconditioned from the right. Collective.
/// Borrows five fields.
/// </summary>
/// <param name="tolerance">On |b − A x|/|b|.</param>
internal sealed class BiCgStab(double tolerance)
{
    private const int MaxIterations = 2000;

    /// <summary>If set, receives the relative residual after each iteration.</summary>
    public List<double>? History { get; set; }

    /// <summary>Solves A x = b, starting from zero. Returns false if it breaks down or does not converge.</summary>
    public bool Solve(ILinearMap a, ILinearMap? preconditioner, Field b, Field x)
    {
        Lattice lattice = b.Lattice;
        using Field r = lattice.Borrow(), p = lattice.Borrow(), v = lattice.Borrow(), t = lattice.Borrow(), work = lattice.Borrow();
        x.Clear();
        r.Set(b);
        p.Set(b);
        double rho = b.Dot(b), norm = Math.Sqrt(rho), residual = norm;
        Span<double> sums = stackalloc double[2];
        for (int iteration = 0; residual > tolerance * norm && iteration < MaxIterations; iteration++)
        {
            Field direction = Precondition(preconditioner, p, work);
            a.Apply(direction, v);
            double alpha = rho / b.Dot(v);
            x.Add(alpha, direction);
            r.Add(-alpha, v);
            residual = r.Norm();
            if (residual > tolerance * norm)
            {
                direction = Precondition(preconditioner, r, work);
                a.Apply(direction, t);
                (sums[0], sums[1]) = (t.LocalDot(r), t.LocalDot(t));
                lattice.Communicator.Sum(sums);
                double omega = sums[0] / sums[1];
                x.Add(omega, direction);
                r.Add(-omega, t);

                (sums[0], sums[1]) = (b.LocalDot(r), r.LocalDot(r));
                lattice.Communicator.Sum(sums);
                double beta = sums[0] / rho * alpha / omega;
                (rho, residual) = (sums[0], Math.Sqrt(sums[1]));
                p.SetSum([1, beta, -beta * omega], [r, p, v]);
            }

            History?.Add(residual / norm);
        }

        return residual <= tolerance * norm && double.IsFinite(norm);
    }

    private static Field Precondition(ILinearMap? preconditioner, Field vector, Field work)
    {
        preconditioner?.Apply(vector, work);
        return preconditioner is null ? vector : work;
    }
}
