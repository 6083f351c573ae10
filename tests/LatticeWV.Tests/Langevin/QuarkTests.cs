using LatticeWV.Lattices;
using LatticeWV.Methods.Langevin;
using LatticeWV.Methods.Langevin.Quarks;
using LatticeWV.Models;
using LatticeWV.Models.Fermions;
using LatticeWV.Models.Quarks;
using LatticeWV.Models.Thirring;
using LatticeWV.Mpi;
using LatticeWV.Tests.Models;

namespace LatticeWV.Tests.Langevin;

/// <summary>Determinants by noise vectors, against the exact ones.</summary>
[Parallelizable]
public class QuarkTests
{
    // The solution is put into D by way of its entries, which shares nothing with the solver's kernel.
    [TestCase(3, QuarkKind.Staggered, new[] { 4, 8 }, new[] { 1, 1 }, true)]
    [TestCase(3, QuarkKind.Staggered, new[] { 2, 4, 4 }, new[] { 1, 2, 2 }, true)]
    [TestCase(2, QuarkKind.Staggered, new[] { 6 }, new[] { 1 }, true)]
    [TestCase(2, QuarkKind.Wilson, new[] { 4, 6 }, new[] { 2, 2 }, false)]
    [TestCase(1, QuarkKind.Wilson, new[] { 3, 5 }, new[] { 1, 1 }, false)]
    [TestCase(1, QuarkKind.Wilson, new[] { 2, 8, 2, 6 }, new[] { 2, 1, 1, 1 }, true)]
    public void A_solution_solves_the_system_and_its_adjoint(int colours, QuarkKind kind, int[] extents, int[] grid, bool isHalved)
    {
        LocalModel model = Quarks(colours, kind, extents);
        int workers = (int)Box.VolumeOf(grid);
        Job.Alone.Run(workers, workers, worker =>
        {
            Lattice lattice = model.CreateLattice(worker.Team, grid);
            BlockOperator dirac = model.Fermions[0].Operator;
            Lattice spinors = lattice.WithComponents(dirac.Order);
            Field values = new BlockValues(model.Kernels, lattice).OfOperators(Point(model, lattice));
            Field source = spinors.NewField(), probe = spinors.NewField(), solution = spinors.NewField();
            new RandomStream(1, 0, 0).FillGaussian(source);
            new RandomStream(2, 0, 0).FillGaussian(probe);
            var solver = new DiracSolver(dirac, colours, spinors, new NoiseVectors());
            solver.MoveTo(values);
            double Miss(Field left, Field right, Complex own)
            {
                Span<Complex> slices = new Complex[extents[0]], expected = [own];
                new Contraction(spinors).AddBySlice(dirac, values, left, right, 1, slices);
                worker.Team.Sum(expected);
                return Complex.Abs(slices.ToArray().Aggregate(Complex.Add) - expected[0]) / Complex.Abs(expected[0]);
            }

            solver.Solve(source, solution);
            Assert.That(Miss(probe, solution, probe.LocalHermitianDot(source)), Is.LessThan(1e-5));
            solver.Solve(source, solution, isAdjoint: true);
            Assert.That(Miss(solution, probe, source.LocalHermitianDot(probe)), Is.LessThan(1e-5));
            Assert.That(solver.Matrix(isAdjoint: false).IsHalved, Is.EqualTo(isHalved));
        });
    }

    [Test]
    public void A_Wilson_hop_has_two_terms()
    {
        Entry[] entries = Quarks(3, QuarkKind.Wilson, [2, 2, 2, 2]).Fermions[0].Operator.Entries;
        var form = new SpinAndColour(entries.Where(entry => entry.Position.Leg != Leg.OnSite), order: 12, colours: 3);
        Assert.That((form.Matrices.Count, form.Terms.Count), Is.EqualTo((8, 16)));
    }

    [TestCase("su2")]
    [TestCase("thirring")]
    [TestCase("yukawa")]
    public void Noise_vectors_average_to_the_exact_drift_and_observables(string name)
    {
        const int Draws = 1500;
        LocalModel model = name == "su2" ? Quarks(2, QuarkKind.Staggered, [4, 2])
            : name == "thirring" ? new StaggeredThirringModel([4, 4], mass: 0.5, g2: 2, mu: 0.4)
            : new Yukawa(4, 2);
        Lattice lattice = model.CreateLattice();
        Field z = Point(model, lattice), drift = lattice.NewField();
        Complex[] Quantities(Stepper stepper, int draw)
        {
            var observables = new Complex[model.Observables.Count];
            stepper.Drift(z, new RandomStream(3, 0, draw), drift);
            stepper.Action.Observe(z, observables);
            return [.. observables, .. drift.Gather()];
        }

        Complex[] exact = Quantities(Stepper.For(model, model.Bind(lattice)), 0);
        var noisy = Stepper.WithNoisyDeterminants(model, lattice);
        Complex[][] draws = [.. Enumerable.Range(0, Draws).Select(draw => Quantities(noisy, draw))];
        foreach ((int i, Complex truth) in exact.Index())
        {
            Complex mean = draws.Aggregate(Complex.Zero, (sum, draw) => sum + draw[i]) / Draws;
            double error = Math.Sqrt(draws.Sum(draw => Math.Pow(Complex.Abs(draw[i] - mean), 2))) / Draws;
            Assert.That(Complex.Abs(mean - truth), Is.LessThan(4 * error + 1e-6), $"quantity {i}");
            Assert.That(error, Is.LessThan(0.05));
        }
    }

    [Test]
    public void Workers_make_the_steps_of_one()
    {
        LocalModel model = Quarks(2, QuarkKind.Staggered, [4, 8]);
        Complex[] Outcome(Lattice lattice)
        {
            (var stepper, Field x) = (Stepper.WithNoisyDeterminants(model, lattice), Point(model, lattice));
            Assert.That(stepper.Run(x, 0.02, 3, new RandomStream(4, 0, 0)).RanAway, Is.False);
            Assert.That(((ComplexLinks)stepper.Space).Cooling, Is.Not.Null);
            return x.Gather();
        }

        Complex[] alone = Outcome(model.CreateLattice());
        Job.Alone.Run(4, 4, worker =>
        {
            Complex[] shared = Outcome(model.CreateLattice(worker.Team, [2, 2]));
            Assert.That(shared.Zip(alone, (a, b) => Complex.Abs(a - b)).Max(), Is.LessThan(1e-8));
        });
    }

    // At the critical κ, A_0 = π/4 on four slices undoes the antiperiodic sign, which leaves the free operator a zero mode.
    [TestCase(Math.PI / 4, (int)SolveFailure.Stalled)]
    [TestCase(double.NaN, (int)SolveFailure.NotFinite)]
    public void A_failed_solve_has_a_cause(double field, int cause)
    {
        var model = new U1QuarkModel([4, 4], beta: 1, new QuarkFields(QuarkKind.Wilson, MassOrKappa: 0.25, Mu: 0));
        Lattice lattice = model.CreateLattice();
        (var stepper, Field z) = (Stepper.WithNoisyDeterminants(model, lattice), lattice.NewField());
        z.SetUniform(component => component == 0 ? field : 0);
        DriftRecord record = stepper.Run(z, step: 1e-60, steps: 2, default);
        Assert.That((record.RanAway, record.Failure), Is.EqualTo((true, (SolveFailure)cause)));
    }

    private static LocalModel Quarks(int colours, QuarkKind kind, int[] extents)
    {
        var quarks = new QuarkFields(kind, MassOrKappa: kind == QuarkKind.Staggered ? 0.5 : 0.12, Mu: 0.3);
        return colours == 1 ? new U1QuarkModel(extents, beta: 1, quarks) : new QuarkModel(colours, extents, beta: 1, quarks);
    }

    private static Field Point(Model model, Lattice lattice)
    {
        Field x = lattice.NewField();
        model.CreateGeometry(lattice).DrawPoint(default, spread: 0.7, x);
        return x;
    }
}
