using LatticeWV.Analysis;
using LatticeWV.Driver;
using LatticeWV.Flows;
using LatticeWV.Lattices;
using LatticeWV.Manifolds;
using LatticeWV.Methods.Pullback;
using LatticeWV.Models.Gauge;
using LatticeWV.Mpi;
using LatticeWV.Runs.Input;
using LatticeWV.Sampling;
using LatticeWV.Validation;
using MathNet.Numerics.LinearAlgebra;

namespace LatticeWV.Tests.Sampling;

/// <summary>HMC on SU(N) links. Reversibility, volume and ΔH on flowed surfaces are tested through <c>check</c>.</summary>
[Parallelizable(ParallelScope.All)]
internal sealed class LinkSamplingTests
{
    private const string OneLink = "one-link group=su3;beta=2+3i;mu=0.5", Square = "gauge 2x2 group=su2;beta=2+1i";
    private const double LargestPull = 4;

    private static readonly WilsonGaugeModel Su2 = new(2, [4, 3], new Complex(2, 1)), Su3 = new(3, [3, 2], new Complex(4, 2));

    private static readonly SamplerWishes Flowed =
        new() { FlowTime = [0.15], FlowSteps = 2, StepSize = 0.05, Steps = 2, Solver = Solver.Accelerated, Phase = PhaseMethod.Dense };

    [TestCase(OneLink, "reweighting", 10000, 0.015)]
    [TestCase(OneLink, "gt-hmc", 2400, 0.02)]
    [TestCase("one-link group=su2;beta=0+2i;mu=0", "tlt", 1000, 0.05)]
    [TestCase("one-link group=su2;beta=0+2i;mu=0", "wv-hmc", 3500, 0.04)]
    [TestCase("gauge 2x2 group=su3;beta=4+2i", "reweighting", 4000, 0.008)]
    [TestCase(Square, "gt-hmc", 600, 0.02)]
    [TestCase("gauge 4x4 group=su2;beta=2+1i", "pullback-hmc", 1000, 0.012)]
    [TestCase(OneLink, "pullback-hmc", 4000, 0.02, "sampler.flow_time=0.3")]
    public void Estimates_agree_with_the_table(string name, string method, int trajectories, double largestError, params string[] sets)
    {
        var point = ReferencePoint.Named(name);
        RunInput input = point.Input([$"sampler.method={method}", .. sets]);
        var rig = new Rig(input.Model, input.Sampler, warmUp: 200);
        Summary summary = MethodCatalogue.Summarise(input.Model.Observables, rig.Settings, [rig.Run(trajectories)], isEntire: true);
        foreach ((string row, Estimate truth) in point.Truths)
        {
            Estimate found = ReferencePoint.Found(summary, row);
            Assert.That(found.Error, Is.LessThan(largestError), row);
            Assert.That(ReferencePoint.Pull(found, truth), Is.InRange(-LargestPull, LargestPull), row);
        }

        Assert.That(summary.Warnings, Is.Empty, "For wv-hmc, they include the Cauchy test.");
    }

    // The Haar measure of x goes to |det E| dx, and the area of the surface is √det(Re E†E) dx.
    [Test]
    public void The_measures_term_is_the_ratio_of_the_Haar_measure_to_the_area([Values(2, 3)] int colours)
    {
        var rig = new Rig(colours == 2 ? Su2 : Su3, Flowed with { FlowTime = [0.3], FlowSteps = 12 });
        Frame frame = rig.Dynamics.Frame;
        Assert.That(frame.MoveTo(rig.Chain.X, rig.Chain.FlowTime));
        Field Tangent(int a)
        {
            Field unit = rig.Lattice.NewField();
            unit.Scatter([.. Enumerable.Range(0, (int)rig.Lattice.Variables).Select(b => (Complex)(a == b ? 1 : 0))]);
            frame.E.Push(unit, unit);
            return unit;
        }

        Field[] basis = [.. Enumerable.Range(0, (int)rig.Sampler.Model.Dimension).Select(Tangent)];
        Matrix<double> gram = Matrix<double>.Build.Dense(basis.Length, basis.Length, (a, b) => basis[a].Dot(basis[b]));
        double logArea = gram.Cholesky().DeterminantLn / 2;
        double term = frame.Geometry.MeasureTerm(frame.Here.Z);
        Assert.That(term, Is.GreaterThan(0.05).And.EqualTo(logArea - rig.Dynamics.LogDeterminant().Real).Within(1e-8));
    }

    [Test]
    public void The_leapfrog_on_the_group_retraces_itself_and_is_of_second_order([Values(2, 3)] int colours)
    {
        var rig = new Rig(colours == 2 ? Su2 : Su3, new SamplerWishes { Method = Method.Reweighting, StepSize = 0.1, Steps = 5 });
        Manifold group = rig.Dynamics.RealSurface;
        Field pi = rig.Lattice.NewField();
        double DeltaH(double length, int steps)
        {
            new RandomStream(7, 0, 0).FillGaussian(pi);
            Assert.That(group.MoveTo(rig.Chain.X, 0) && group.Project(pi));
            double before = Hmc.Energy(group, pi);
            Assert.That(rig.Dynamics.Rattle.Integrate(group, pi, length / steps, steps, out _));
            return Hmc.Energy(group, pi) - before;
        }

        Assert.That(DeltaH(0.5, 16) / DeltaH(0.5, 32), Is.EqualTo(4).Within(0.05));
        DeltaH(3, 4);
        Assert.That(group.Here.X.DistanceTo(rig.Chain.X), Is.GreaterThan(1));
        pi.Set(-1, pi);
        Assert.That(rig.Dynamics.Rattle.Integrate(group, pi, 0.75, 4, out _));
        Assert.That(group.Here.X.DistanceTo(rig.Chain.X), Is.LessThan(1e-10));
    }

    [Test]
    public void The_probed_phase_is_the_dense_one([Values(2, 3)] int colours)
    {
        var model = new WilsonGaugeModel(colours, colours == 2 ? [8, 8] : [4, 4], new Complex(colours + 1, 1.5));
        var rig = new Rig(model, Flowed with { Phase = PhaseMethod.Probing, ProbeDistance = 5, PhaseTolerance = 1e-3 });
        Assert.That(rig.Dynamics.Frame.Trace(rig.Chain.X, rig.Chain.FlowTime));
        double probed = rig.Dynamics.JacobianPhase(new RandomStream(3, 0, 0)).Angle;
        Assert.That(Math.Abs(probed), Is.GreaterThan(1));
        Assert.That(Math.IEEERemainder(probed - rig.Dynamics.LogDeterminant().Imaginary, Math.Tau), Is.Zero.Within(0.005));
    }

    [Test]
    public void The_probed_determinant_of_the_pullback_is_the_dense_one()
    {
        const int Rows = 40;
        SamplerWishes settings = Flowed with { Method = Method.PullbackHmc, BackSteps = 2, Phase = PhaseMethod.Probing, ProbeDistance = 2 };
        var rig = new Rig(new WilsonGaugeModel(2, [6, 6], new Complex(3, 1.5)), settings);
        var pullback = (PullbackTransition)rig.Sampler.Transition;
        pullback.Map.Trace(rig.Chain.X);
        Complex dense = new DenseLogDeterminant(pullback.Map).Measure(default).Value;
        Complex probed = Enumerable.Range(0, Rows).Select(row => pullback.Determinant.Measure(new(1, 0, row)).Value).Aggregate(Complex.Add);
        Assert.That(Complex.Abs(dense), Is.GreaterThan(1));
        Assert.That(Complex.Abs(Complex.Exp(probed / Rows - dense) - 1), Is.LessThan(0.05));
    }

    // With a link of −1, two plaquettes are at the maximum of Re S, where the rough inverse of E overshoots many times.
    [Test]
    public void A_trajectory_can_leave_a_maximum_of_the_action()
    {
        var rig = new Rig(Su2, Flowed with { FlowTime = [0.7], FlowSteps = 8, StepSize = 0.01 });
        Field x = rig.Chain.X;
        rig.Dynamics.Frame.Geometry.DrawPoint(default, spread: 0.01, x);
        for (int element = 0; element < 4; element++)
        {
            x[element, 0] = -x[element, 0];
        }

        Assert.That(rig.Dynamics.Frame.MoveTo(x, 0.7) && rig.Dynamics.Frame.E.IsEstimatePoor());
        Assert.That(rig.Sampler.Advance(rig.Chain).Trajectory.Accepted);
    }

    [TestCase(2, new[] { 5, 3 }, new[] { 2, 2 }, Method.GtHmc)]
    [TestCase(2, new[] { 3, 2, 2 }, new[] { 3, 1, 1 }, Method.GtHmc)]
    [TestCase(3, new[] { 2, 5 }, new[] { 1, 2 }, Method.GtHmc)]
    [TestCase(2, new[] { 5, 3 }, new[] { 2, 1 }, Method.PullbackHmc)]
    public void Workers_follow_the_chain_of_one(int colours, int[] extents, int[] grid, Method method)
    {
        var model = new WilsonGaugeModel(colours, extents, new Complex(2, 1));
        SamplerWishes settings = Flowed with { FlowTime = [0.03], FlowSteps = 1, Phase = PhaseMethod.Probing, ProbeDistance = 0 };
        settings = settings with { Method = method, BackSteps = method == Method.PullbackHmc ? 1 : null };
        Complex[] Outcome(ICommunicator? team)
        {
            var rig = new Rig(model, settings, communicator: team, grid: team is null ? null : grid);
            (_, Update update, _, Measurement? seen) = rig.Run(1)[0];
            Assert.That(update.Trajectory.Accepted);
            return [update.Trajectory.DeltaH, seen!.Weight, .. seen.Observables, .. rig.Whole(rig.Chain.X)];
        }

        Complex[] alone = Outcome(null);
        int workers = (int)Box.VolumeOf(grid);
        Job.Alone.Run(workers, workers, worker => Assert.That(Models.Probe.Distance(Outcome(worker.Team), alone), Is.LessThan(1e-8)));
    }

    [Test]
    public void A_trajectory_allocates_nothing()
    {
        var rig = new Rig(Su2, Flowed);
        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            rig.Sampler.Advance(rig.Chain);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.That(((long[])[Allocated(), Allocated(), Allocated()]).Min(), Is.Zero);
    }
}
