using LatticeWV.Lattices;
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
