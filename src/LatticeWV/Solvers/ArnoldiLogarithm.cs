using LatticeWV.Lattices;

namespace LatticeWV.Solvers;

/// <summary>η† log(M) η ≈ |η|² (log H)₀₀, where H is M in the <see cref="KrylovSpace"/> of η. Collective.</summary>
internal static class ArnoldiLogarithm
{
    private const int MaxSteps = 60;

    /// <summary>Stops when a step changes the value by less than the tolerance.</summary>
    /// <returns>The value, and the largest |arg| of an eigenvalue of H: π if the steps ran out.</returns>
    public static (Complex Value, double Angle) Evaluate(ILinearMap m, Field eta, double tolerance)
    {
        using var space = new KrylovSpace(eta);
        Complex previous = double.NaN;
        for (space.Extend(m.Apply); space.IsFinite && space.Steps < MaxSteps; space.Extend(m.Apply))
        {
            (var logarithm, double angle) = space.Logarithm(space.Steps);
            Complex value = space.Norm * space.Norm * logarithm[0];
            if (space.IsExhausted || Complex.Abs(value - previous) < tolerance)
            {
                return (value, angle);
            }

            previous = value;
        }

        return (previous, Math.PI);
    }
}
