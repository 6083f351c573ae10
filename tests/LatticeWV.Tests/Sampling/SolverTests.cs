using LatticeWV.Lattices;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Sampling;

namespace LatticeWV.Tests.Sampling;

/// <summary>The solvers differ in cost alone.</summary>
[Parallelizable]
public class SolverTests
{
    private static readonly SamplerWishes Paper = new() { StepSize = 0.02, Steps = 3, FlowTolerance = 1e-10, ConstraintTolerance = 1e-10, ReverseCheck = false };

    [TestCase(0.01)]
    [TestCase(0.1)]
    [TestCase(0.02, 0.06)]
    public void The_accelerated_solver_lands_where_the_simplified_one_does(params double[] flowTime)
    {
        var rig = new Rig(new ComplexScalarModel([8, 6], 0.1, 1, 0.5), Paper with { FlowTime = flowTime, Solver = Solver.Accelerated });
        (Field z, Field pi) = End(rig, rig.Settings);
        (Field paperZ, Field paperPi) = End(rig, rig.Settings with { Solver = Solver.Simplified });
        Assert.That(z.DistanceTo(paperZ), Is.LessThan(1e-8));
        Assert.That(pi.DistanceTo(paperPi), Is.LessThan(1e-6));
    }

    [Test]
    public void The_size_of_the_cache_does_not_change_a_bit([Values(0, 0.03)] double megabytes)
    {
        var rig = new Rig(new ComplexScalarModel([8, 8], 0.1, 1, 0.5), Paper with { FlowTime = [0.05] });
        long start = rig.Sampler.Action.Sweeps;
        Field cached = End(rig, rig.Settings).Pi;
        long middle = rig.Sampler.Action.Sweeps;
        Assert.That(End(rig, rig.Settings with { CacheMegabytes = megabytes }).Pi.DistanceTo(cached), Is.Zero);
        Assert.That(rig.Sampler.Action.Sweeps - middle, Is.GreaterThan(middle - start));
    }

    // The paper's nested solve needs about 2,200 and 180,000.
    [TestCase(0.01, 200)]
    [TestCase(0.1, 3400)]
    public void A_step_at_the_benchmark_point_takes_few_sweeps(double flowTime, int most)
    {
        var rig = new Rig(new ComplexScalarModel([32, 32], 0.1, 1, 0.5), Paper with { FlowTime = [flowTime], Steps = 20 });
        Update update = rig.Sampler.Advance(rig.Chain);
        Assert.That(update.Trajectory.Steps, Is.EqualTo(new StepCounts(20, 0, 0, 0, 0)));
        Assert.That(update.Sweeps / 20, Is.LessThan(most));
    }

    private static (Field Z, Field Pi) End(Rig rig, SamplerWishes settings)
    {
        rig.Configure(settings);
        Field pi = rig.Start();
        Assert.That(rig.Dynamics.Rattle.Integrate(rig.Manifold, pi, 0.02, 3, out StepCounts counts) && counts.Failed == 0);
        return (rig.Copy(rig.Manifold.Here.Z), pi);
    }
}
