using LatticeWV.Lattices;
using LatticeWV.Solvers;

namespace LatticeWV.Methods.Langevin.Quarks;

/// <summary>Why a solve failed. Rows hold these numbers.</summary>
internal enum SolveFailure
{
    None,

    /// <summary>The residual stopped falling: the operator is singular, or nearly so.</summary>
    Stalled,

    /// <summary>It fell, but too slowly.</summary>
    TooSlow,

    /// <summary>The operator has elements that are not finite.</summary>
    NotFinite,
}

/// <summary>Solves A x = b for a complex A, from x = 0. Collective.</summary>
internal sealed class Krylov
{
    /// <summary>On |b − A x|/|b|. What it leaves of the drift is far below any statistical error.</summary>
    public const double Tolerance = 1e-7;

    public const int MostIterations = 20_000;

    // A solve has stalled if its residual has not halved in so many iterations. BiCGStab gives up early, as the other method follows.
    private const int PatienceOfBiCgStab = 100, PatienceOfNormalEquations = 2000;

    /// <summary>So far. Each takes two products with A or its adjoint.</summary>
    public long Iterations { get; private set; }

    /// <summary>Van der Vorst's method. It is quick where the spectrum does not surround the origin.</summary>
    public SolveFailure BiCgStab(ILinearMap a, Field b, Field x)
    {
        Lattice lattice = b.Lattice;
        using Field r = lattice.Borrow(), p = lattice.Borrow(), v = lattice.Borrow(), t = lattice.Borrow();
        x.Clear();
        r.Set(b);
        p.Set(b);
        var progress = new Progress(b.Dot(b), PatienceOfBiCgStab);
        Span<Complex> sums = stackalloc Complex[2];
        for (Complex rho = progress.Square; progress.Outcome is null; Iterations++)
        {
            a.Apply(p, v);
            sums[0] = b.LocalHermitianDot(v);
            lattice.Communicator.Sum(sums[..1]);
            Complex alpha = rho / sums[0];
            r.Add(-alpha, v);
            a.Apply(r, t);
            (sums[0], sums[1]) = (t.LocalHermitianDot(r), t.LocalDot(t));
            lattice.Communicator.Sum(sums);
            Complex omega = sums[1] == 0 ? 0 : sums[0] / sums[1];
            x.Add(alpha, p);
            x.Add(omega, r);
            r.Add(-omega, t);

            (sums[0], sums[1]) = (b.LocalHermitianDot(r), r.LocalDot(r));
            lattice.Communicator.Sum(sums);
            progress.Note(sums[1].Real);
            Complex beta = sums[0] / rho * alpha / omega;
            rho = sums[0];
            p.Add(-omega, v);
            p.Add(beta - 1, p);
            p.Add(1, r);
        }

        return progress.Outcome.Value;
    }

    /// <summary>Conjugate gradients on A†A x = A†b. It is slower, but its residual never grows.</summary>
    public SolveFailure NormalEquations(ILinearMap a, ILinearMap adjoint, Field b, Field x)
    {
        Lattice lattice = b.Lattice;
        using Field r = lattice.Borrow(), p = lattice.Borrow(), v = lattice.Borrow();
        x.Clear();
        r.Set(b);
        adjoint.Apply(r, p);
        var progress = new Progress(b.Dot(b), PatienceOfNormalEquations);
        for (double slope = p.Dot(p); progress.Outcome is null; Iterations++)
        {
            if (slope == 0)
            {
                return SolveFailure.Stalled;
            }

            a.Apply(p, v);
            double alpha = slope / v.Dot(v), before = slope;
            x.Add(alpha, p);
            r.Add(-alpha, v);
            progress.Note(r.Dot(r));
            adjoint.Apply(r, v);
            slope = v.Dot(v);
            p.SetSum([1, slope / before], [v, p]);
        }

        return progress.Outcome.Value;
    }

    private struct Progress(double start, int patience)
    {
        private readonly double _goal = Tolerance * Tolerance * start;
        private double _mark = start;
        private int _iterations, _markedAt;

        /// <summary>|b − A x|².</summary>
        public double Square { get; private set; } = start;

        /// <summary>Null while the solve should go on.</summary>
        public readonly SolveFailure? Outcome =>
            !double.IsFinite(Square) ? SolveFailure.NotFinite
            : Square <= _goal ? SolveFailure.None
            : _iterations - _markedAt > patience ? SolveFailure.Stalled
            : _iterations >= MostIterations ? SolveFailure.TooSlow
            : null;

        public void Note(double square)
        {
            (Square, _iterations) = (square, _iterations + 1);
            if (square < _mark / 4)
            {
                (_mark, _markedAt) = (square, _iterations);
            }
        }
    }
}
