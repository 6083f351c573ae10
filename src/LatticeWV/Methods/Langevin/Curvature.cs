using LatticeWV.Lattices;

namespace LatticeWV.Methods.Langevin;

/// <summary>Second derivatives of S, from differences of the drift. So they need no Hessian, and suit any action. Collective.</summary>
internal sealed class Curvature(Stepper stepper)
{
    // In units of the noise of a step. The error is linear in it, and averages to zero as the direction is as likely reversed.
    private const double Shift = 1e-3;

    // Each shrinks the share of an eigenvalue half the largest fourfold.
    private const int PowerIterations = 8;

    private ComplexSpace Space => stepper.Space;

    /// <summary>
    /// LS/N = (∇²S − ∂S·∂S)/N, the rate at which the process changes the action on average. Its mean is zero by parts, but for boundary
    /// terms. The Laplacian is estimated along one random direction.
    /// </summary>
    /// <param name="z">It is spoilt.</param>
    /// <returns>That, and the rms of the drift.</returns>
    public (Complex Rate, double Drift) RateOfAction(Field z, double step, RandomStream random)
    {
        using Field drift = z.Lattice.Borrow(), other = z.Lattice.Borrow();
        stepper.Drift(z, random.Skip(1), drift);

        // The square of one noisy estimate would be too large by its variance.
        if (stepper.Vectors is null)
        {
            other.Set(drift);
        }
        else
        {
            stepper.Drift(z, random.Skip(2), other);
        }

        other.Conjugate();
        (Complex square, double size) = (other.LocalHermitianDot(drift), drift.LocalDot(drift));

        (Field direction, double shift) = (other, Shift * Math.Sqrt(step));
        stepper.Noise.Start(random);
        stepper.Noise.Fill(step: 0, shift, direction);
        Complex before = direction.LocalHermitianDot(drift);
        Space.Move(z, direction);
        stepper.Drift(z, random.Skip(1), drift);
        Complex laplacian = (before - direction.LocalHermitianDot(drift)) / (shift * shift);
        Span<Complex> sums = [laplacian - square, size];
        z.Lattice.Communicator.Sum(sums);
        return (sums[0] / Space.Dimension, Math.Sqrt(sums[1].Real / Space.Dimension));
    }

    /// <summary>About the largest singular value λ of the Hessian at z. Steps beyond 2/λ are unstable.</summary>
    public double Stiffness(Field z, double step, RandomStream random)
    {
        using Field drift = z.Lattice.Borrow(), change = z.Lattice.Borrow(), moved = z.Lattice.Borrow();
        double shift = Shift * Math.Sqrt(step), size = 0;
        stepper.Noise.Start(random);
        stepper.Noise.Fill(step: 0, width: 1, change);
        stepper.Drift(z, random.Skip(1), drift);
        for (int i = 0; i < PowerIterations && change.Norm() is > 0 and var norm; i++)
        {
            change.Set(shift / norm, change);
            moved.Set(z);
            Space.Move(moved, change);
            stepper.Drift(moved, random.Skip(1), change);
            change.Add(-1, drift);
            change.Conjugate();
            size = change.Norm() / shift;
        }

        return size;
    }
}
