using LatticeWV.Flows;
using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Models.Thirring;
using LatticeWV.Sampling;
using LatticeWV.Tests.Sampling;

namespace LatticeWV.Tests.Flows;

[Parallelizable]
public class FlowTests
{
    private static readonly ComplexScalarModel Scalar = new([6, 6], 0.1, 1, 0.8);

    [Test]
    public void Warm_up_picks_the_steps_for_the_tolerance([Values(1e-5, 1e-10)] double tolerance)
    {
        var rig = new Rig(Scalar, new SamplerWishes { FlowTime = [0.15], StepSize = 0.1, Steps = 5, FlowTolerance = tolerance });
        Field x = rig.Chain.Replicas[0], z = rig.Lattice.NewField(), exact = rig.Lattice.NewField();
        rig.Sampler.Transition.Flow(rig.Chain, z);
        new Flow(rig.Dynamics.Flow.Field, 500).Run(x, 0.15, exact);
        double error = z.DistanceTo(exact) / exact.Norm();
        Assert.That(error, Is.InRange(tolerance / 10, tolerance));
        Assert.That(rig.Sampler.Measure(rig.Chain).FlowError, Is.EqualTo(error).Within(25).Percent);
    }

    [Test]
    public void A_flow_that_blows_up_is_a_failure_and_no_exception()
    {
        var rig = new Rig(Scalar, new SamplerWishes { FlowTime = [0.15], StepSize = 5, Steps = 5 });
        Trajectory trajectory = rig.Sampler.Advance(rig.Chain).Trajectory;
        Assert.That(trajectory, Is.EqualTo(new Trajectory(false, 0, 0, new StepCounts(1, 1, 0, 0, 0))));
        Assert.That(Complex.IsFinite(rig.Sampler.Measure(rig.Chain).Weight));
    }

    // On the line A_t = a the Thirring flow runs into a zero of the determinant for a close to π/N.
    [Test]
    public void A_guarded_flow_follows_the_surface_right_up_to_a_zero()
    {
        var model = new ThirringModel(4, 1, 0.5, 1);
        LatticeAction action = model.Bind(model.CreateLattice());
        Field x = action.Lattice.NewField(), z = action.Lattice.NewField(), xi = action.Lattice.NewField();
        var flow = new Flow(FieldOf(action), steps: 2, guard: 1e-6);
        bool Arrives(double a)
        {
            x.Scatter([a, a, a, a]);
            return flow.Run(x, 0.3, z);
        }

        double good = 0, bad = Enumerable.Range(1, 200).Select(i => i * 0.005).First(a => !Arrives(a));
        for (int i = 0; i < 40; i++)
        {
            (good, bad) = Arrives((good + bad) / 2) ? ((good + bad) / 2, bad) : (good, (good + bad) / 2);
        }

        Assert.That(Arrives(good));
        action.FlowVector(z, xi);
        // |ξ| is the inverse of the distance to the zero. Equal steps would lose the surface at about √h = 0.4.
        Assert.That(1 / xi.Norm(), Is.LessThan(0.01));
    }

    // Steps that hop to and fro across the zero would arrive with a huge det E, on which TLT's top replica then stays for good.
    [Test]
    public void No_flow_arrives_after_it_has_met_a_zero([Values(0.008, 0.05)] double a)
    {
        var model = new ThirringModel(8, 1, 1.0 / 6, 1.3);
        LatticeAction action = model.Bind(model.CreateLattice());
        Field x = action.Lattice.NewField(), z = action.Lattice.NewField();
        x.Scatter([.. Enumerable.Repeat(new Complex(a, 0), 8)]);
        Flow accurate = new(FieldOf(action), steps: 100, guard: 1e-10), usual = new(FieldOf(action), steps: 8, guard: 3e-5);
        double before = 0, after = 2;
        Assert.That(accurate.Run(x, after, z), Is.False);
        while (after - before > 1e-7)
        {
            (before, after) = accurate.Run(x, (before + after) / 2, z) ? ((before + after) / 2, after) : (before, (before + after) / 2);
        }

        Assert.That(Enumerable.Range(0, 1000).Count(i => usual.Run(x, before - 1e-4 - i * 1e-5, z)), Is.EqualTo(1000));
        Assert.That(Enumerable.Range(0, 1000).Count(i => usual.Run(x, after + 1e-4 + i * 1e-6, z)), Is.Zero);
    }

    private static FlowField FieldOf(LatticeAction action) => new(action, new FlatGeometry(action.Lattice));
}
