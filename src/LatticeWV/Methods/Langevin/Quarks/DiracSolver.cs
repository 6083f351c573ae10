using LatticeWV.Lattices;
using LatticeWV.Models.Fermions;

namespace LatticeWV.Methods.Langevin.Quarks;

/// <summary>Solves D ψ = η by BiCGStab, and by the normal equations where that fails. Collective.</summary>
internal sealed class DiracSolver(BlockOperator dirac, int colours, Lattice spinors, NoiseVectors log)
{
    private readonly Sublattice[] _parts = DiracMatrix.PartsFor(dirac, spinors);

    // D and D†, which is seldom needed.
    private readonly DiracMatrix?[] _matrices = new DiracMatrix?[2];
    private readonly bool[] _isLoaded = new bool[2];
    private Field? _values;

    /// <param name="values">Those of <see cref="BlockValues.OfOperators"/>. They must stay as they are until the last solve.</param>
    public void MoveTo(Field values)
    {
        _values = values;
        Array.Clear(_isLoaded);
    }

    /// <summary>If it fails, the solution is NaN and <see cref="NoiseVectors.Failure"/> has the cause.</summary>
    public void Solve(Field source, Field solution, bool isAdjoint = false)
    {
        if (log.Failure == SolveFailure.None)
        {
            DiracMatrix a = Matrix(isAdjoint);
            using Field reduced = a.Lattice.Borrow(), y = a.Lattice.Borrow();
            a.Reduce(source, reduced);
            log.Solves++;
            log.Failure = log.Solver.BiCgStab(a, reduced, y) == SolveFailure.None
                ? SolveFailure.None
                : log.Solver.NormalEquations(a, Matrix(!isAdjoint), reduced, y);
            a.Complete(y, source, solution);
        }

        if (log.Failure != SolveFailure.None)
        {
            solution.Doubles.Fill(double.NaN);
        }
    }

    public DiracMatrix Matrix(bool isAdjoint)
    {
        int index = isAdjoint ? 1 : 0;
        DiracMatrix matrix = _matrices[index] ??= new DiracMatrix(dirac, colours, spinors, _parts, isAdjoint);
        if (!_isLoaded[index])
        {
            matrix.Load(_values ?? throw new InvalidOperationException("The solver has no configuration."));
            _isLoaded[index] = true;
        }

        return matrix;
    }
}
