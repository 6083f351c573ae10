using LatticeWV.Lattices;
using LatticeWV.Manifolds;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Models.Thirring;
using LatticeWV.Sampling;
using MathNet.Numerics.LinearAlgebra;
using Column = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace LatticeWV.Tests.Sampling;

/// <summary>What makes HMC exact, for both manifolds and for dense and matrix-free solvers.</summary>
[TestFixture(Method.GtHmc, "Dense")]
[TestFixture(Method.GtHmc, "Accelerated")]
[TestFixture(Method.WvHmc, "Dense")]
[TestFixture(Method.WvHmc, "Accelerated")]
[Parallelizable]
public class ExactnessTests(Method method, string solver)
{
    private static readonly ComplexScalarModel Scalar = new([4, 3], mass: 0.5, lambda: 1, mu: 0.9);

    private SamplerWishes Settings => new()
    {
        Method = method,
        Solver = Enum.Parse<Solver>(solver),
        FlowTime = method == Method.GtHmc ? [0.08] : [0.03, 0.08],
        Tilt = [15, 25, 10],
        C0 = 1,
        C1 = 1,
        D0 = 0.02,
        D1 = 0.02,
        StepSize = 0.03,
        Steps = 10,
        FlowTolerance = 1e-11,
        ConstraintTolerance = 1e-12,
    };

    [Test]
    public void A_trajectory_retraces_itself([Values] bool withZeros)
    {
        var rig = new Rig(withZeros ? new ThirringModel(8, 1, 0.5, 1) : Scalar, Settings);
        Field pi = rig.Start(), first = rig.Copy(pi), start = rig.Copy(rig.Manifold.Here.Z);
        Assert.That(rig.Dynamics.Rattle.Integrate(rig.Manifold, pi, 0.02, 20, out _));
        Assert.That(start.DistanceTo(rig.Manifold.Here.Z), Is.GreaterThan(0.5));
        Assert.That(rig.Manifold.Here.T, method == Method.GtHmc ? Is.EqualTo(0.08) : Is.Not.EqualTo(rig.Chain.FlowTime));
        ReturnsTo(rig, pi, 0.02, 20, start, first);
    }

    [Test]
    public void The_energy_error_falls_as_the_square_of_the_step()
    {
        var rig = new Rig(Scalar, Settings with { D0 = 0.2, D1 = 0.2 });
        double DeltaH(int steps)
        {
            Field pi = rig.Start();
            double before = Hmc.Energy(rig.Manifold, pi);
            Assert.That(rig.Dynamics.Rattle.Integrate(rig.Manifold, pi, 0.02 / steps, steps, out StepCounts counts));
            Assert.That(counts, Is.EqualTo(new StepCounts(steps, 0, 0, 0, 0)));
            return Hmc.Energy(rig.Manifold, pi) - before;
        }

        Assert.That(DeltaH(8) / DeltaH(16), Is.EqualTo(4).Within(0.1));
    }

    // In the coordinates q = (x, t) and p = ⟨∂z/∂q, π⟩, the phase-space volume is dq dp.
    [Test]
    public void A_trajectory_preserves_phase_space_volume([Values] bool withZeros)
    {
        // W″ jumps at the knots and walls, which would spoil the differences, so the trajectory meets none.
        SamplerWishes settings = method == Method.WvHmc ? Settings with { FlowTime = [0.02, 0.12], Tilt = [15, 25] } : Settings;
        var rig = withZeros
            ? new Rig(new ThirringModel(2, mass: 1, g2: 0.1, mu: 1.2), settings with { FlowSteps = 8 })
            : new Rig(new ComplexScalarModel([3], mass: 1, lambda: 1, mu: 1), settings);
        // The scalar field winds, as the worldvolume is thick there. The other lies near a zero, where the guard chooses the flow's steps.
        rig.Chain.Replicas[0].Scatter(withZeros ? [1.3, 0.9] : [0.6, -0.2, -0.3, 0.1, 0.5, -0.5]);
        rig.Chain.FlowTime = method == Method.WvHmc ? 0.05 : 0.08;
        Field pi = rig.Start();
        Manifold manifold = rig.Manifold;
        int n = (int)rig.Lattice.Variables, size = n + (method == Method.WvHmc ? 1 : 0);
        Field Tangent(int a)
        {
            Field unit = rig.Lattice.NewField();
            unit.Scatter([.. Enumerable.Range(0, n).Select(b => (Complex)(a == b ? 1 : 0))]);
            manifold.Frame.E.Push(unit, unit);
            return a < n ? unit : manifold.Frame.Xi;
        }

        Column Coordinates() => Column.Build.Dense(
            [.. rig.Whole(manifold.Here.X).Select(x => x.Real).Append(manifold.Here.T).Take(size), .. Enumerable.Range(0, size).Select(a => Tangent(a).Dot(pi))]);
        Column Map(Column point)
        {
            Field x = rig.Lattice.NewField();
            x.Scatter([.. point.Take(n).Select(value => (Complex)value)]);
            Assert.That(manifold.MoveTo(x, size > n ? point[n] : rig.Chain.FlowTime));
            Field[] basis = [.. Enumerable.Range(0, size).Select(Tangent)];
            pi.SetSum(Matrix<double>.Build.Dense(size, size, (a, b) => basis[a].Dot(basis[b])).Solve(point.SubVector(size, size)).ToArray(), basis);
            Assert.That(rig.Dynamics.Rattle.Integrate(manifold, pi, 0.005, 4, out StepCounts counts) && counts.Failed + counts.Bounced == 0, $"{counts}");
            return Coordinates();
        }

        // The momentum carries the solver's tolerance over Δs, which a smaller ε would magnify. Hence differences of fourth order.
        const double Epsilon = 3e-4;
        Column origin = Coordinates();
        Column Difference(Column shift) => Map(origin + shift) - Map(origin - shift);
        Matrix<double> jacobian = Matrix<double>.Build.DenseOfColumnVectors(Matrix<double>.Build.DenseIdentity(2 * size).EnumerateColumns()
            .Select(unit => (8 * Difference(Epsilon * unit) - Difference(2 * Epsilon * unit)) / (12 * Epsilon)));
        Assert.That((jacobian - Matrix<double>.Build.DenseIdentity(2 * size)).L2Norm(), Is.GreaterThan(withZeros ? 0.1 : 0.5));
        Assert.That(jacobian.Determinant(), Is.EqualTo(1).Within(1e-5));
    }

    [Test]
    public void Steps_that_fail_or_bounce_keep_a_trajectory_reversible([Values("Reflect", "Flip")] string bounce)
    {
        var rig = new Rig(Scalar, Settings with { Bounce = Enum.Parse<Bounce>(bounce), C0 = 0, C1 = 0, D0 = 1e-3, D1 = 1e-3, FlowTolerance = 1e-8 });
        StepCounts all = default;
        int completed = 0;
        for (int stream = 0; stream < 20; stream++)
        {
            double size = method == Method.WvHmc ? 0.1 : 0.3 + 0.02 * stream;
            Field pi = rig.Start(stream), first = rig.Copy(pi), start = rig.Copy(rig.Manifold.Here.Z);
            if (rig.Dynamics.Rattle.Integrate(rig.Manifold, pi, size, 4, out StepCounts counts))
            {
                ReturnsTo(rig, pi, size, 4, start, first);
                completed++;
            }

            all += counts;
        }

        Assert.That((all.Failed > 0, all.Bounced > 0, completed > 0), Is.EqualTo((true, method == Method.WvHmc, true)), $"{all}");
    }

    [Test]
    public void A_trajectory_allocates_nothing([Values] bool withZeros)
    {
        var rig = new Rig(withZeros ? new ThirringModel(8, 1, 0.5, 1) : Scalar, Settings with { FlowTolerance = 1e-6, ConstraintTolerance = 1e-8 });
        (Field x, double t, long updates) = (rig.Copy(rig.Chain.Replicas[0]), rig.Chain.FlowTime, rig.Chain.Updates);
        long Allocated()
        {
            rig.Chain.Replicas[0].Set(x);
            (rig.Chain.FlowTime, rig.Chain.Updates) = (t, updates);
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int i = 0; i < 5; i++)
            {
                rig.Sampler.Advance(rig.Chain);
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.That(((long[])[Allocated(), Allocated(), Allocated()]).Min(), Is.Zero);
    }

    private static void ReturnsTo(Rig rig, Field pi, double size, int steps, Field start, Field first)
    {
        pi.Set(-1, pi);
        Assert.That(rig.Dynamics.Rattle.Integrate(rig.Manifold, pi, size, steps, out _));
        pi.Set(-1, pi);
        Assert.That(start.DistanceTo(rig.Manifold.Here.Z), Is.LessThan(1e-6));
        Assert.That(first.DistanceTo(pi), Is.LessThan(1e-5));
    }
}
