using LatticeWV.Lattices;
using LatticeWV.Manifolds;

namespace LatticeWV.Sampling;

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
        manifold.Frame.Geometry.DrawMomentum(random, pi);
        TrajectoryChoices choices = Choices(stride, random);
        if (!manifold.MoveTo(x, t) || !manifold.Project(pi))
        {
            return Trajectory.Abandoned(StepCounts.Of(StepOutcome.Unconverged));
        }

        start.Set(manifold.Here.Z);
        double before = Energy(manifold, pi);
        if (!rattle.Integrate(manifold, pi, choices.StepSize, choices.Steps, out StepCounts steps))
        {
            return Trajectory.Abandoned(steps);
        }

        Trajectory trajectory = choices.Judge(Energy(manifold, pi) - before, slack, steps);
        if (!trajectory.Accepted)
        {
            return trajectory;
        }

        x.Set(manifold.Here.X);
        t = manifold.Here.T;
        return trajectory with { Distance = start.DistanceTo(manifold.Here.Z) / Math.Sqrt(x.Lattice.Variables) };
    }

    /// <summary>What <see cref="Run"/> will choose with these random numbers.</summary>
    public static TrajectoryChoices Choices(Stride stride, RandomStream random) => TrajectoryChoices.Draw(stride, random.Skip(1));

    /// <summary>H = ⟨π, π⟩/2 + V.</summary>
    public static double Energy(Manifold manifold, Field pi) => manifold.Frame.Geometry.Dot(pi, pi) / 2 + manifold.Potential;
}

/// <summary>What chance decides about one trajectory, besides its momentum.</summary>
/// <param name="Threshold">It is accepted if exp(−ΔH) is above this.</param>
internal readonly record struct TrajectoryChoices(int Steps, double Threshold, double StepSize)
{
    public static TrajectoryChoices Draw(Stride stride, RandomStream random) =>
        new(stride.DrawSteps(random.Uniform(0)), random.Uniform(1), stride.DrawSize(random.Uniform(2)));

    /// <summary>The Metropolis test.</summary>
    public Trajectory Judge(double deltaH, double slack, StepCounts steps) => double.IsFinite(deltaH)
        ? new Trajectory(Accepted: Threshold < Math.Exp(slack - deltaH), deltaH, Distance: 0, steps)
        : Trajectory.Abandoned(steps with { Diverged = steps.Diverged + 1 });
}
