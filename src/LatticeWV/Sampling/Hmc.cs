using LatticeWV.Lattices;
using LatticeWV.Manifolds;

namespace LatticeWV.Sampling;

/// <summary>The size and number of a trajectory's steps.</summary>
/// <param name="Jitter">The number is uniform within ± this fraction.</param>
/// <param name="Spread">In half of the trajectories the size is smaller, log-uniformly down to Size/Spread.</param>
internal readonly record struct Stride(double Size, int Steps, double Jitter = 0, double Spread = 1)
{
    public double DrawSize(double uniform) => Size / Math.Pow(Spread, Math.Max(0, 2 * uniform - 1));

    public int DrawSteps(double uniform) => Math.Max(1, (int)Math.Round(Steps * (1 + Jitter * (2 * uniform - 1))));
}

/// <summary>Algorithms 3 and 6: one trajectory and its accept test, on any manifold. Collective.</summary>
internal sealed class Hmc(Rattle rattle)
{
    /// <summary>The random streams that a trajectory uses.</summary>
    public const int Streams = 2;

    /// <summary>Updates (x, t). The result depends on nothing else, so that a restart repeats it to the bit.</summary>
    /// <param name="slack">Taken off ΔH in the accept test. Anything but 0 is for thermalisation alone.</param>
    public Trajectory Run(Manifold manifold, Field x, ref double t, Stride stride, RandomStream random, double slack = 0)
    {
        using Field pi = x.Lattice.Borrow(), start = x.Lattice.Borrow();
        random.FillGaussian(pi);
        RandomStream decisions = random.Skip(1);
        if (!manifold.MoveTo(x, t) || !manifold.Project(pi))
        {
            return Abandoned(StepCounts.Of(StepOutcome.Unconverged));
        }

        start.Set(manifold.Here.Z);
        double before = Energy(manifold, pi);
        if (!rattle.Integrate(manifold, pi, stride.DrawSize(decisions.Uniform(2)), stride.DrawSteps(decisions.Uniform(0)), out StepCounts steps))
        {
            return Abandoned(steps);
        }

        double deltaH = Energy(manifold, pi) - before;
        if (!double.IsFinite(deltaH))
        {
            return Abandoned(steps with { Diverged = steps.Diverged + 1 });
        }

        if (decisions.Uniform(1) >= Math.Exp(slack - deltaH))
        {
            return new Trajectory(Accepted: false, deltaH, Distance: 0, steps);
        }

        x.Set(manifold.Here.X);
        t = manifold.Here.T;
        return new Trajectory(Accepted: true, deltaH, start.DistanceTo(manifold.Here.Z) / Math.Sqrt(x.Lattice.Variables), steps);
    }

    /// <summary>H = ⟨π, π⟩/2 + V.</summary>
    public static double Energy(Manifold manifold, Field pi) => pi.Dot(pi) / 2 + manifold.Potential();

    private static Trajectory Abandoned(StepCounts steps) => new(Accepted: false, DeltaH: 0, Distance: 0, steps);
}
