using LatticeWV.Lattices;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace LatticeWV.Solvers;

/// <summary>
/// η† log(M) η ≈ |η|² (log H)₀₀ for a complex-linear M, where H is M in the Krylov space of η. Collective.
/// Borrows one field a step.
/// </summary>
internal static class ArnoldiLogarithm
{
    private const int MaxSteps = 60;

    // A new direction this much shorter than its overlaps is rounding: the Krylov space is invariant, and the value exact.
    private const double Exhausted = 1e-8;

    /// <summary>Stops when a step changes the value by less than the tolerance.</summary>
    /// <returns>The value, and the largest |arg| of an eigenvalue of H: π if the steps ran out.</returns>
    public static (Complex Value, double Angle) Evaluate(ILinearMap m, Field eta, double tolerance)
    {
        using var workspace = new Workspace(eta.Lattice);
        double square = eta.Dot(eta), length = Math.Sqrt(square);
        Matrix<Complex> hessenberg = Matrix<Complex>.Build.Dense(MaxSteps + 1, MaxSteps);
        List<Field> basis = [];
        Field next = workspace.Take();
        next.Set(eta);
        Complex previous = double.NaN;
        for (int step = 0; step < MaxSteps; step++)
        {
            next.Set(1 / length, next);
            basis.Add(next);
            m.Apply(next, next = workspace.Take());
            Complex[] overlaps = Orthogonalise(next, basis);
            length = next.Norm();
            if (!double.IsFinite(length))
            {
                break;
            }

            hessenberg.SetColumn(step, 0, step + 2, CreateVector.Dense<Complex>([.. overlaps, length]));
            (Complex corner, double angle) = LogarithmCorner(hessenberg.SubMatrix(0, step + 1, 0, step + 1));
            bool exhausted = length < Exhausted * overlaps.Max(Complex.Abs);
            if (exhausted || Complex.Abs(square * corner - previous) < tolerance)
            {
                return (square * corner, angle);
            }

            previous = square * corner;
        }

        return (previous, Math.PI);
    }

    // Classical Gram-Schmidt, with one reduction.
    private static Complex[] Orthogonalise(Field vector, List<Field> basis)
    {
        Complex[] overlaps = [.. basis.Select(direction => direction.LocalHermitianDot(vector))];
        vector.Lattice.Communicator.Sum(overlaps);
        for (int j = 0; j < overlaps.Length; j++)
        {
            vector.Add(-overlaps[j], basis[j]);
        }

        return overlaps;
    }

    private static (Complex Corner, double Angle) LogarithmCorner(Matrix<Complex> matrix)
    {
        if (matrix.RowCount == 1)
        {
            return (Complex.Log(matrix[0, 0]), Math.Abs(matrix[0, 0].Phase));
        }

        Evd<Complex> evd = matrix.Evd(Symmetricity.Asymmetric);
        Matrix<Complex> inverse = evd.EigenVectors.Inverse();
        Complex corner = 0;
        for (int k = 0; k < matrix.RowCount; k++)
        {
            corner += evd.EigenVectors[0, k] * Complex.Log(evd.EigenValues[k]) * inverse[k, 0];
        }

        return (corner, evd.EigenValues.Max(value => Math.Abs(value.Phase)));
    }
}
