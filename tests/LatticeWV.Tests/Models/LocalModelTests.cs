using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Models.Gauge;
using LatticeWV.Models.Xy;
using LatticeWV.Mpi;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Models;

internal sealed class LocalModelTests
{
    private const double Rounding = 1e-12;

    // Most of these lattices leave SIMD lanes empty.
    private static readonly Dictionary<string, LocalModel> Models = new()
    {
        ["everything 7"] = new Everything(7),
        ["everything 3x5"] = new Everything(3, 5),
        ["everything 4x1x3"] = new Everything(4, 1, 3),
        ["matrices 2x3x2"] = new MatrixPlaquettes(2, 3, 2),
        ["scalar 6x8"] = new Scalar([6, 8], 0.3, 1.2, 0.7),
        ["xy 4x3"] = new XyModel([4, 3], 0.7, 1.1),
        ["u1 3x6"] = new U1GaugeModel([3, 6], new Complex(2, 1), 3),
        ["u1 2x3x2x2"] = new U1GaugeModel([2, 3, 2, 2], new Complex(1, 0.5)),
    };

    private static IEnumerable<string> Names => Models.Keys;

    [TestCaseSource(nameof(Names))]
    public void The_compiled_kernels_agree_with_the_tape(string name) => AssertAgree(Models[name], new SiteBySite(Models[name]));

    [TestCase(new[] { 5 })]
    [TestCase(new[] { 64, 64 })]
    [TestCase(new[] { 2, 3, 2, 4 })]
    public void The_scalar_example_agrees_with_the_built_in_kernel(int[] extents)
    {
        var example = new Scalar(extents, 0.1, 1, 0.8);
        var builtIn = new ComplexScalarModel(extents, 0.1, 1, 0.8);

        AssertAgree(example, builtIn);
        Assert.That(example.Observables, Is.EqualTo(builtIn.Observables));
    }

    [Test]
    public void Each_term_has_its_own_sum_and_gradient()
    {
        LocalModel model = Models["everything 3x5"];
        Complex[] weights = [0.3, -2, 0, 0.7], terms = new Complex[4], z = new Probe(model).Random(1);
        (LatticeAction action, Field point, Field gradient) = Bind(model, model.CreateLattice(), z);

        action.Terms(point, terms);
        action.TermGradient(point, [.. weights.Select(weight => weight.Real)], gradient);

        var weighted = new Probe(new SiteBySite(model, weights));
        Complex sum = terms.Zip(weights, Complex.Multiply).Aggregate(Complex.Add);
        Assert.That(action.TermCount, Is.EqualTo(4));
        Assert.That(Probe.Distance([sum], [weighted.Value(z)]), Is.LessThan(Rounding));
        Assert.That(Probe.Distance([.. Whole(gradient).Select(Complex.Conjugate)], weighted.Gradient(z)), Is.LessThan(Rounding));
    }

    [Test]
    public void A_sweep_leaves_the_empty_lanes_zero()
    {
        LocalModel model = Models["everything 7"];
        (LatticeAction action, Field z, Field xi) = Bind(model, model.CreateLattice(), new Complex[model.Variables]);

        action.FlowVector(z, xi);

        Assert.That(xi.Dot(xi), Is.EqualTo(Whole(xi).Sum(value => Math.Pow(value.Magnitude, 2))).Within(1e-10).Percent);
    }

    [TestCase("everything 3x5")]
    [TestCase("scalar 6x8")]
    [TestCase("u1 3x6")]
    public void The_preconditioner_gets_the_damped_Hessian_and_bounds_on_the_spectrum(string name)
    {
        const double Damping = 0.3;
        var probe = new Probe(Models[name]);
        Complex[] z = probe.Random(1), v = probe.Random(2);
        (LatticeAction action, Field point, Field result) = Bind(Models[name], Models[name].CreateLattice(), z);
        Field vector = action.Lattice.NewField();
        vector.Scatter(v);

        action.Run([new Stage(action.Lattice) { Damping = Damping }.Set(result, 1, StageKind.DampedHessian, vector, point)]);
        (double low, double high) = action.Spectrum(point)!.Value;

        Complex[][] hessian = [.. z.Select((_, i) => probe.HessianTimes(z, [.. z.Select((_, j) => i == j ? Complex.One : 0)]))];
        static Complex Damped(Complex h) => new(h.Real, -Damping * h.Imaginary);
        Complex[] expected = [.. hessian.Select(row => row.Zip(v, (h, x) => Damped(h) * x).Aggregate(Complex.Add))];
        var real = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.Dense(z.Length, z.Length, (i, j) => hessian[i][j].Real);
        double[] eigenvalues = [.. real.Evd().EigenValues.Select(value => value.Real).Order()];
        Assert.That(Probe.Distance(Whole(result), expected), Is.LessThan(Rounding));
        Assert.That(eigenvalues, Is.All.InRange(low, high));
        Assert.That(high - low, Is.LessThan(3 * (eigenvalues[^1] - eigenvalues[0])));
    }

    [Test]
    public void Threads_agree_with_one_worker_on_every_grid([Values(2, 3, 4)] int threads) =>
        Job.Alone.Run(threads, threads, worker => AgreeWithOneWorker(worker.Team));

    [Test]
    public void Ranks_agree_with_one_worker_on_every_grid() => Launch.OpenMpi(2).OnRanks(AgreeWithOneWorker).Succeeded();

    [TestCase("128")]
    [TestCase("512")]
    public void Other_vector_widths_agree_with_the_tape(string bits) =>
        Launch.Alone.With("DOTNET_MaxVectorTBitWidth", bits).OnRanks(AgreeWithTheTape).Succeeded();

    [Test]
    public void Sweeps_allocate_nothing_once_warm()
    {
        LocalModel model = Models["everything 3x5"];
        (LatticeAction action, Field z, Field result) = Bind(model, model.CreateLattice(), new Probe(model).Random(1));
        var values = new Complex[model.Observables.Count];
        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            action.FlowVector(z, result);
            action.ConjugateHessianTimes(z, z, result);
            action.Observe(z, values);
            _ = (action.Value(z), action.Spectrum(z));
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Allocated();
        Assert.That(Allocated(), Is.Zero);
    }

    private static void AgreeWithTheTape(ICommunicator _) =>
        AssertAgree(Models["everything 3x5"], new SiteBySite(Models["everything 3x5"]));

    private static void AgreeWithOneWorker(ICommunicator workers)
    {
        foreach ((string name, LocalModel model) in Models)
        {
            var probe = new Probe(model);
            Complex[] z = probe.Random(1), v = probe.Random(2);
            Complex[] expected = Results(model, model.CreateLattice(), z, v);
            foreach (int[] grid in Grids([.. model.Extents]).Where(grid => Box.VolumeOf(grid) == workers.Size))
            {
                Complex[] shared = Results(model, model.CreateLattice(workers, grid), z, v);
                Assert.That(Probe.Distance(shared, expected), Is.LessThan(Rounding), $"{name} on {string.Join('x', grid)}");
            }
        }
    }

    private static void AssertAgree(Model model, Model reference)
    {
        var probe = new Probe(reference);
        Complex[] z = probe.Random(1), v = probe.Random(2);
        Complex[] expected = Results(reference, reference.CreateLattice(), z, v);
        Assert.That(Probe.Distance(Results(model, model.CreateLattice(), z, v), expected), Is.LessThan(Rounding));
    }

    // The action, the observables, and a chain of stages with terms, as a step of the flow has.
    private static Complex[] Results(Model model, Lattice lattice, Complex[] z, Complex[] v)
    {
        (LatticeAction action, Field point, Field gradient) = Bind(model, lattice, z);
        Field vector = lattice.NewField(), first = lattice.NewField(), second = lattice.NewField();
        vector.Scatter(v);
        action.Run(
        [
            new Stage(lattice).Set(first, 0.1, StageKind.Hessian, vector, point).Plus(0.5, vector),
            new Stage(lattice).Set(second, -0.1, StageKind.Hessian, first, point).Plus(2, vector).Plus(3, first),
        ]);
        action.FlowVector(point, gradient);
        var observables = new Complex[model.Observables.Count];
        action.Observe(point, observables);
        return [action.Value(point), .. observables, .. Whole(gradient), .. Whole(second)];
    }

    private static (LatticeAction Action, Field Z, Field Result) Bind(Model model, Lattice lattice, Complex[] z)
    {
        Field point = lattice.NewField();
        point.Scatter(z);
        return (model.Bind(lattice), point, lattice.NewField());
    }

    private static Complex[] Whole(Field field)
    {
        var values = new Complex[field.Lattice.Variables];
        field.Gather(values);
        return values;
    }

    private static IEnumerable<int[]> Grids(int[] extents) => extents.Length == 0
        ? [[]]
        : from parts in Enumerable.Range(1, extents[0]) from rest in Grids(extents[1..]) select (int[])[parts, .. rest];
}
