using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Models.Nonlocal;

namespace LatticeWV.Tests.Models;

internal sealed class ExpansionCacheTests
{
    [TestCase(1000, 2)]
    [TestCase(1L << 40, 10)]
    public void A_background_is_expanded_once_unless_memory_is_short(long bytes, int expectedMoves)
    {
        Lattice lattice = new HandWritten(sites: 1).CreateLattice();
        int moves = 0;
        var action = new NonlocalAction(lattice, () => new Cubic(bytes, () => moves++));
        Field[] backgrounds = [lattice.NewField(), lattice.NewField()];
        Field v = lattice.NewField(), product = lattice.NewField();
        (backgrounds[0][0, 0], backgrounds[1][0, 0], v[0, 0]) = (2, 3, 5);

        for (int i = 0; i < 10; i++)
        {
            action.ConjugateHessianTimes(backgrounds[i % 2], v, product);
            Assert.That(product[0, 0], Is.EqualTo(backgrounds[i % 2][0, 0] * 5));
        }

        Assert.That(moves, Is.EqualTo(expectedMoves));
    }

    [Test]
    public void No_write_leaves_an_expansion_stale()
    {
        Lattice lattice = new HandWritten(sites: 1).CreateLattice();
        var action = new NonlocalAction(lattice, () => new Cubic(0, () => { }));
        Field z = lattice.NewField(), one = lattice.NewField(), product = lattice.NewField();
        Field foreign = new HandWritten(sites: 1).CreateLattice().NewField();
        (one[0, 0], foreign[0, 0]) = (1, 9);
        Action[] writes =
        [
            () => z[0, 0] = 2, () => z.Set(foreign), () => z.Set(one), () => z.Add(2, one), () => z.Add(Complex.ImaginaryOne, one),
            z.MultiplyByI, () => z.SetRealPart(z), () => z.CopyFrom([4]), () => z.Scatter([5]), () => z.Doubles[0] = 6, z.Clear,
            () => one.Split(z, product), () => action.FlowVector(one, z), () => new RandomStream(1, 0, 0).FillGaussian(z),
        ];

        foreach (Action write in writes)
        {
            write();
            action.ConjugateHessianTimes(z, one, product);
            Assert.That(product[0, 0], Is.EqualTo(Complex.Conjugate(z[0, 0])));
        }
    }

    [Test]
    public void Reading_a_field_or_copying_it_back_costs_no_expansion()
    {
        Lattice lattice = new HandWritten(sites: 1).CreateLattice();
        int moves = 0;
        var action = new NonlocalAction(lattice, () => new Cubic(0, () => moves++));
        Field z = lattice.NewField(), other = lattice.NewField();
        z[0, 0] = 2;

        action.FlowVector(z, other);
        other.Add(z.Norm() + z[0, 0].Real, z);
        other.Set(z);
        z.Set(other);

        Assert.That((action.Value(z), moves), Is.EqualTo((new Complex(8.0 / 6, 0), 1)));
    }

    [Test]
    public void Fields_that_have_left_a_path_give_up_their_expansions()
    {
        Lattice lattice = new HandWritten(sites: 1).CreateLattice();
        int made = 0;
        var action = new NonlocalAction(lattice, () => new Cubic(made++, () => { }));
        Field v = lattice.NewField(), product = lattice.NewField();

        for (int i = 0; i < 10; i++)
        {
            using Field background = lattice.NewField();
            action.ConjugateHessianTimes(background, v, product);
        }

        Assert.That(made, Is.EqualTo(2), "the shared one, and one that is handed on");
    }

    [Test]
    public void A_block_gives_what_its_stages_give_one_by_one()
    {
        Lattice lattice = new HandWritten(sites: 1).CreateLattice();
        var action = new NonlocalAction(lattice, () => new Cubic(0, () => { }));
        Field z = lattice.NewField();
        Field[] v = [lattice.NewField(), lattice.NewField()], results = [lattice.NewField(), lattice.NewField()];
        (z[0, 0], v[0][0, 0], v[1][0, 0]) = (2, 3, 5);

        action.RunBlock([.. v.Zip(results, (input, output) => new Stage(lattice).Set(output, 10, StageKind.Hessian, input, z).Plus(1, z))]);

        Assert.That(results.Select(result => result[0, 0]), Is.EqualTo(new Complex[] { 62, 102 }));
    }

    /// <summary>S = z³/6.</summary>
    private sealed class Cubic(long bytes, Action moved) : Expansion
    {
        private Complex _z;

        public override long Bytes => bytes;

        public override void MoveTo(Complex[] z)
        {
            _z = z[0];
            moved();
        }

        public override Complex Value() => _z * _z * _z / 6;

        public override void Gradient(Span<Complex> gradient) => gradient[0] = _z * _z / 2;

        public override void HessianTimes(ReadOnlySpan<Complex> v, Span<Complex> product) => product[0] = _z * v[0];

        public override void Observe(Span<Complex> values) => values.Clear();
    }
}
