using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Models.Hubbard;
using LatticeWV.Models.Quarks;
using LatticeWV.Models.Stephanov;
using LatticeWV.Models.Thirring;

namespace LatticeWV.Tests.Models;

/// <summary>What holds for every model that sees its whole configuration at once.</summary>
[TestFixtureSource(nameof(Models))]
[Parallelizable]
internal sealed class DerivativeTests(Model model)
{
    private static readonly TestFixtureData[] Models =
    [
        Case("thirring 2", new ThirringModel(2, 0.3, 0.5, 0.4)),
        Case("thirring 10", new ThirringModel(10, 1, 0.5, 0.9)),
        Case("thirring too long for cosh", new ThirringModel(1000, 1, 0.5, -0.88)),
        Case("thirring 12x4", new StaggeredThirringModel([12, 4], 0.25, 0.25, 0.9)),
        Case("heavy u1 quarks", new U1QuarkModel([3, 2], 1, new(QuarkKind.HeavyDense, 0.3, 0.4))),
        Case("yukawa 7x3", new Yukawa(7, 3)),
        Case("stephanov 1", new StephanovModel(1, 0.5, 0.6)),
        Case("stephanov 6", new StephanovModel(6, 0.004, 0.6)),
        Case("stephanov 7", new StephanovModel(7, 0, 0.8)),
        Case("hubbard on one site", new HubbardModel([1], 30, 2, 1, 4, 1.5, 0.5)),
        Case("hubbard 4x2", new HubbardModel([4, 2], 20, 6.4, 1, 8, 3, 0.3)),
        Case("hubbard 2x2x2", new HubbardModel([2, 2, 2], 1, 0.3, 1, 4, 1, 0.6)),
        Case("automatic fermion", new UsersHubbard(6, 12, 4, 6, 1, 0.4, flux: 0.3)),
        Case("automatic", new EveryOperation()),
        Case("automatic determinant", new DefinedStephanov(2, 0.1, 0.6)),
        Case("hand-written", new HandWritten()),
    ];

    [Test]
    public void Derivatives_match_finite_differences([Values(1, 2, 3)] int seed)
    {
        const double Step = 1e-5;
        var probe = new Probe(model);
        Complex[] z = probe.Random(seed), v = probe.Random(seed + 10, 1 / Math.Sqrt(model.Variables));
        Complex[] ahead = [.. z.Zip(v, (a, b) => a + Step * b)], behind = [.. z.Zip(v, (a, b) => a - Step * b)];

        // Going through exp(S) leaves out the branch of the logarithm.
        Complex slope = Complex.Log(Complex.Exp(probe.Value(ahead) - probe.Value(behind))) / (2 * Step);
        Complex[] curvature = [.. probe.Gradient(ahead).Zip(probe.Gradient(behind), (a, b) => (a - b) / (2 * Step))];

        Assert.That(Probe.Distance([probe.Gradient(z).Zip(v, Complex.Multiply).Aggregate(Complex.Add)], [slope]), Is.LessThan(1e-6));
        Assert.That(Probe.Distance(probe.HessianTimes(z, v), curvature), Is.LessThan(1e-6));
    }

    [Test]
    public void A_block_of_vectors_gives_what_each_gives_alone()
    {
        var probe = new Probe(model);
        Complex[] z = probe.Random(1);
        Complex[][] vectors = [probe.Random(2), probe.Random(3), probe.Random(4)];

        foreach ((Complex[] v, Complex[] product) in vectors.Zip(probe.HessianTimes(z, vectors)))
        {
            Assert.That(Probe.Distance(product, probe.HessianTimes(z, v)), Is.LessThan(1e-9));
        }
    }

    [Test]
    public void Results_do_not_depend_on_what_was_asked_before()
    {
        Probe used = new(model), fresh = new(model);
        Complex[] z = used.Random(1), v = used.Random(2), nearly = [.. z[..^1], z[^1] + 1e-12];
        used.HessianTimes([.. z.Select(_ => Complex.NaN)], v);
        used.HessianTimes(used.Random(3), z);
        Complex[] other = used.HessianTimes(nearly, v);

        Assert.That(used.HessianTimes(z, v), Is.EqualTo(fresh.HessianTimes(z, v)).And.Not.EqualTo(other));
    }

    [Test]
    public void One_model_serves_many_threads()
    {
        Complex[] expected = Work();

        Assert.That(Enumerable.Range(0, 4).Select(_ => Task.Factory.StartNew(Work, TaskCreationOptions.LongRunning)).ToList().Select(task => task.Result), Is.All.EqualTo(expected));

        Complex[] Work()
        {
            var probe = new Probe(model);
            return [.. Enumerable.Range(0, 50).Select(seed => probe.HessianTimes(probe.Random(seed), probe.Random(99))[0])];
        }
    }

    [Test]
    public void A_stage_adds_its_terms_and_allocates_nothing_once_warm()
    {
        Lattice lattice = model.CreateLattice();
        LatticeAction action = model.Bind(lattice);
        Field z = lattice.NewField(), v = lattice.NewField(), sum = lattice.NewField(), expected = lattice.NewField();
        Stage[] stages = [new Stage(lattice).Set(sum, 0.5, StageKind.Hessian, v, z).Plus(2, v).Plus(-1, sum)];
        var values = new Complex[model.Observables.Count];
        long allocated = 0;
        for (int pass = 0; pass < 20; pass++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            new RandomStream(1, 0, pass % 10).FillGaussian(z);
            new RandomStream(2, 0, pass).FillGaussian(v);
            action.FlowVector(z, sum);
            action.ConjugateHessianTimes(z, v, expected);
            expected.SetSum([0.5, 2, -1], [expected, v, sum]);
            action.Run(stages);
            action.Value(z);
            action.Observe(z, values);
            allocated += pass < 10 ? 0 : GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.That(sum.DistanceTo(expected), Is.LessThan(1e-14 * expected.Norm()));
        Assert.That(allocated, Is.Zero);
    }

    private static TestFixtureData Case(string name, Model model) => new TestFixtureData(model).SetArgDisplayNames(name);
}
