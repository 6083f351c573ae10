using LatticeWV.Lattices;
using LatticeWV.Manifolds;

namespace LatticeWV.Sampling;

/// <summary>
/// A trajectory on the real surface that can pass between deep wells. Its momentum is scaled up at each step of the first half, and
/// down again in the second, which is reversible and keeps volume (Neal, arXiv:1206.1901, Sect. 5.7). Collective.
/// </summary>
/// <param name="surface">The real surface, with the potential that the method samples.</param>
/// <param name="heat">The largest factor by which the energy is raised.</param>
/// <param name="stride">Of an ordinary trajectory.</param>
internal sealed class HeatedTrajectory(Manifold surface, Rattle rattle, double heat, Stride stride)
{
    public const string RemedyIfTooCold = "Start a new run with sampler.method = \"tlt\" and a sampler.heat above the barrier in Re S, "
        + "or change variables so that the regions join.";

    // ln of the energy rises by this much in the length of an ordinary trajectory. Faster, and the cooling would not undo the heating.
    private const double Rate = 0.25;

    // What it leaves undone adds up over the variables, so beyond so many the rate falls as their root.
    private const double FewVariables = 32;

    /// <summary>Its steps, for each of an ordinary trajectory.</summary>
    public static double StepsPerStep(double heat, double variables) => 2 * Lengths(heat, variables) * Refinement(heat);

    public Trajectory Run(Field x, RandomStream random)
    {
        using Field pi = x.Lattice.Borrow();
        surface.Frame.Geometry.DrawMomentum(random, pi);
        TrajectoryChoices choices = Hmc.Choices(stride, random);
        if (!surface.MoveTo(x, 0) || !surface.Project(pi))
        {
            return Trajectory.Abandoned(StepCounts.Of(StepOutcome.Unconverged));
        }

        double size = stride.Size / Refinement(heat);
        int half = (int)Math.Ceiling(Lengths(heat, x.Lattice.Variables) * choices.Steps * stride.Size / size);

        // Half of the energy is kinetic, so it grows as the product of the factors on π.
        double factor = Math.Pow(heat, 0.5 / half), before = Hmc.Energy(surface, pi);
        for (int step = 0; step < 2 * half; step++)
        {
            double scale = step < half ? factor : 1 / factor;
            pi.Set(scale, pi);
            if (!rattle.Integrate(surface, pi, size, steps: 1, out StepCounts failed))
            {
                return Trajectory.Abandoned(failed);
            }

            pi.Set(scale, pi);
        }

        Trajectory trajectory = choices.Judge(Hmc.Energy(surface, pi) - before, slack: 0, new StepCounts { Tried = 2 * half });
        if (trajectory.Accepted)
        {
            x.Set(surface.Here.X);
        }

        return trajectory;
    }

    // The heating lasts so many ordinary trajectories.
    private static double Lengths(double heat, double variables) => Math.Log(heat) / Rate * Math.Sqrt(1 + variables / FewVariables);

    // In a quartic well the frequencies rise as the fourth root of the energy.
    private static double Refinement(double heat) => 2 * Math.Pow(heat, 0.25);
}
