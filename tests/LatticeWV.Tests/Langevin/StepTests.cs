using LatticeWV.Lattices;
using LatticeWV.Methods.Langevin;
using LatticeWV.Models;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Models.Gauge;
using LatticeWV.Models.Xy;
using LatticeWV.Mpi;
using LatticeWV.Tests.Models;

namespace LatticeWV.Tests.Langevin;

/// <summary>The noise, the drift and the step, without a run around them.</summary>
[Parallelizable]
public class StepTests
{
    private static readonly RandomStream Random = new(Seed: 5, Chain: 1, Trajectory: 2);

    [Test]
    public void The_noise_has_the_first_seven_moments_of_a_Gaussian()
    {
        double[] values = [.. Enumerable.Range(0, 1 << 16).Select(bits => SiteNoise.ValueOf((ushort)bits))];
        double[] moments = [.. Enumerable.Range(1, 7).Select(order => values.Average(value => Math.Pow(value, order)))];
        Assert.That(moments, Is.EqualTo(new double[] { 0, 1, 0, 3, 0, 15, 0 }).Within(1e-10));
    }

    [TestCase(1)]
    [TestCase(2)]
    public void The_noise_of_a_site_is_its_own_sequence_of_Philox(int merged)
    {
        const int Coordinates = 3;
        var lattice = new Lattice(new Decomposition([3, 7], [1, 1]), Coordinates, SoloCommunicator.Instance, hasNeighbours: false);
        (var noise, Field drawn) = (new SiteNoise(lattice, Coordinates), lattice.NewField());
        (ulong key, uint salt) = SiteNoise.KeyOf(Random);
        double Draw(int site, int draw)
        {
            (ulong low, ulong high) = RandomStream.Philox(key, (uint)site, 0, (uint)draw / 8, salt);
            return SiteNoise.ValueOf((ushort)(new UInt128(high, low) >> (16 * (draw % 8))));
        }

        noise.Start(Random, merged);
        for (int step = 0; step < 6; step++)
        {
            noise.Fill(step, width: Math.Sqrt(merged), drawn);
            IEnumerable<double> expected =
                from coordinate in Enumerable.Range(0, Coordinates)
                from site in Enumerable.Range(0, 21)
                select Enumerable.Range(step * merged, merged).Sum(fine => Draw(site, fine * Coordinates + coordinate));
            Assert.That(drawn.Gather().Select(value => value.Real), Is.EqualTo(expected).Within(1e-14));
        }
    }

    // The second has empty lanes, and the third starts where the drift is tamed.
    [TestCase(new[] { 40, 16 }, 0.5, 7)]
    [TestCase(new[] { 3, 5 }, 0.5, 8)]
    [TestCase(new[] { 8, 8 }, 2, 30)]
    public void The_fused_step_is_the_plain_one(int[] extents, double spread, int steps)
    {
        var model = new ComplexScalarModel(extents, 1, 1, 0.7);
        (Stepper fused, Field x) = Start(model, spread);
        Field y = x.Lattice.NewField();
        y.Set(x);
        DriftRecord first = fused.Run(x, 0.01, steps, Random), second = new Stepper(fused.Action, fused.Space).Run(y, 0.01, steps, Random);
        Assert.That(x.DistanceTo(y), Is.LessThan(1e-11));
        Assert.That(first.Largest, Is.EqualTo(second.Largest).Within(1e-9));
        Assert.That((first.Tamed, first.Tamed > 0, first.RanAway), Is.EqualTo((second.Tamed, spread > 1, false)));
    }

    [TestCase("scalar", new[] { 6, 8 }, new[] { 2, 1 })]
    [TestCase("scalar", new[] { 3, 5, 2 }, new[] { 1, 2, 2 })]
    [TestCase("xy", new[] { 5, 3 }, new[] { 1, 3 })]
    [TestCase("su2", new[] { 4, 8 }, new[] { 2, 2 })]
    public void Workers_make_the_steps_of_one(string name, int[] extents, int[] grid)
    {
        Model model = name == "scalar" ? new ComplexScalarModel(extents, 1, 1, 0.7)
            : name == "xy" ? new XyModel(extents, 2, 0.3)
            : new WilsonGaugeModel(2, extents, new Complex(4, 0.5));
        Complex[] Outcome(ICommunicator? team)
        {
            (Stepper stepper, Field x) = Start(model, spread: 0.3, team, team is null ? null : grid);
            DriftRecord record = stepper.Run(x, 0.02, 11, Random, merged: 2);
            return [record.Largest, stepper.Space.Height(x), .. x.Gather()];
        }

        Complex[] alone = Outcome(null);
        int workers = (int)Box.VolumeOf(grid);
        Assert.That(alone[1].Real, Is.GreaterThan(1e-5));
        Job.Alone.Run(workers, workers, worker =>
            Assert.That(Outcome(worker.Team).Zip(alone, (a, b) => Complex.Abs(a - b)).Max(), Is.LessThan(1e-13)));
    }

    [TestCase(2)]
    [TestCase(3)]
    public void Links_move_along_the_generators_and_drift_down_the_action(int colours)
    {
        const double Shift = 1e-5;
        (Stepper stepper, Field x) = Start(new OneLinkModel(colours, new Complex(2, 1), 0.4), spread: 1);
        Field move = x.Lattice.NewField(), moved = x.Lattice.NewField(), drift = x.Lattice.NewField();
        stepper.Noise.Start(Random);
        stepper.Noise.Fill(0, 0.2, move);
        stepper.Space.Geometry.Move(x, move, moved);
        stepper.Space.Move(x, move);
        Assert.That(x.DistanceTo(moved), Is.LessThan(1e-11));

        Random.FillGaussian(move);
        move.Set(0.2, move);
        stepper.Space.Move(x, move);
        stepper.Drift(x, Random, drift);
        Complex ActionAlong(int generator, double shift)
        {
            move.Clear();
            move[generator, 0] = shift;
            moved.Set(x);
            stepper.Space.Move(moved, move);
            return stepper.Action.Value(moved);
        }

        for (int a = 0; a < colours * colours - 1; a++)
        {
            Assert.That(Complex.Abs(drift[a, 0] + (ActionAlong(a, Shift) - ActionAlong(a, -Shift)) / (2 * Shift)), Is.LessThan(1e-7));
        }
    }

    [Test]
    public void Cooling_undoes_a_complex_gauge_transformation()
    {
        (Stepper stepper, Field z) = Start(new WilsonGaugeModel(2, [4, 8], 3), spread: 1);
        Complex action = stepper.Action.Value(z);

        // g = diag(r, 1/r) on the even sites.
        for (int site = 0; site < 32; site++)
        {
            bool isEven = (site / 8 + site) % 2 == 0;
            for (int element = 0; element < 8; element++)
            {
                z[element, site] *= Math.Pow(3, isEven ? 1 - element % 4 / 2 * 2 : element % 2 * 2 - 1);
            }
        }

        Assert.That(stepper.Space.Height(z), Is.GreaterThan(3));
        for (int step = 0; step < 200; step++)
        {
            stepper.Space.Cool(z);
        }

        Assert.That(stepper.Space.Height(z), Is.LessThan(1e-10));
        Assert.That(Complex.Abs(stepper.Action.Value(z) - action), Is.LessThan(1e-7));
    }

    [Test]
    public void Links_are_cooled_only_by_a_symmetry_of_the_action_and_the_observables()
    {
        static bool? JoinsSites(Model model) => ((ComplexLinks)Start(model, 1).Stepper.Space).Cooling?.JoinsSites;
        Assert.That(JoinsSites(new OneLinkModel(2, 1, 1)), Is.Not.Null);
        Assert.That(JoinsSites(new Spins(measuresAnElement: false)), Is.False);
        Assert.That(JoinsSites(new Spins(measuresAnElement: true)), Is.Null);
        Assert.That(JoinsSites(new OpenPlaquette()), Is.Null);
    }

    [TestCase(30.0)]
    [TestCase(1e200)]
    public void A_runaway_starts_again_from_the_real_surface(double height)
    {
        (Stepper stepper, Field x) = Start(new ComplexScalarModel([4, 4], 1, 1, 0.5), spread: 0.3);
        Complex[] real = x.Gather();
        x[0, 5] += new Complex(0, height);
        DriftRecord record = stepper.Run(x, 0.01, 8, Random);
        Assert.That(record.RanAway && double.IsFinite(record.Largest) && record.Tamed > 0);
        Assert.That(x.Gather(), Is.EqualTo(real));
    }

    // A free field has the eigenvalues 2(2d + m² − 2 Σ cos p).
    [Test]
    public void The_stiffness_is_the_largest_curvature()
    {
        (Stepper stepper, Field x) = Start(new ComplexScalarModel([8, 8], 1, 0, 0), spread: 1);
        Assert.That(new Curvature(stepper).Stiffness(x, 0.01, Random), Is.InRange(0.85 * 18, 18));
    }

    private static (Stepper Stepper, Field X) Start(Model model, double spread, ICommunicator? team = null, int[]? grid = null)
    {
        Lattice lattice = team is null ? model.CreateLattice() : model.CreateLattice(team, grid!);
        Field x = lattice.NewField();
        model.CreateGeometry(lattice).DrawPoint(default, spread, x);
        return (Stepper.For(model, model.Bind(lattice)), x);
    }

    private sealed class Spins(bool measuresAnElement) : LinkModel
    {
        public override IReadOnlyList<int> Extents => [4];

        public override int Colours => 2;

        public override void Action<T>(Site<T> x, ActionTerms<T> action) =>
            action.Add("bond", x.Link(0).Trace * x.Forward(0).Link(0).Trace);

        public override void Observe<T>(Site<T> x, Measurements<T> measure) =>
            measure.Mean("spin", measuresAnElement ? x.Link(0)[0, 0] : x.Link(0).Trace);
    }
}
