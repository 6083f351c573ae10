using LatticeWV.Lattices;
using LatticeWV.Mpi;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Parallelism;

/// <summary>A polynomial with one wide halo is that of the whole lattice.</summary>
public class WideHaloTests
{
    // Boxes as thin as the halo, uneven ones, ones that the wavefront takes in strips, and three dimensions.
    private static readonly (int SlicesEach, int Spare, int[] Space, int Components, int Degree)[] Cases =
        [(4, 0, [8], 1, 4), (8, 1, [16], 2, 8), (7, 2, [32], 3, 5), (40, 1, [64], 2, 8), (9, 0, [8, 3], 2, 6)];

    [Test]
    public void Threads_apply_a_polynomial([Values(2, 3, 4)] int threads) => Job.Alone.Run(threads, threads, worker => ApplyAll(worker.Team));

    [Test]
    public void Ranks_apply_a_polynomial() => Launch.OpenMpi(3).OnRanks(ApplyAll).Succeeded();

    [TestCase(new[] { 15, 16 }, new[] { 2, 1 }, Description = "One box is thinner than the halo")]
    [TestCase(new[] { 32, 16 }, new[] { 1, 2 }, Description = "The cut is in space")]
    [TestCase(new[] { 32, 11 }, new[] { 2, 1 }, Description = "The slices do not fill their vectors")]
    [TestCase(new[] { 32, 512 }, new[] { 2, 1 }, Description = "The repeated work would cost more than the exchanges")]
    public void Other_boxes_exchange_a_halo_for_each_hop(int[] extents, int[] grid) => Job.Alone.Run(2, 2, worker =>
    {
        var lattice = new Lattice(new Decomposition(extents, grid), components: 2, worker.Team, hasNeighbours: true);
        Assert.That(lattice.WideHaloFor(sweeps: 8), Is.Null);
        Compare(lattice, degree: 8);
    });

    private static void ApplyAll(ICommunicator team)
    {
        foreach ((int slicesEach, int spare, int[] space, int components, int degree) in Cases)
        {
            var decomposition = new Decomposition([slicesEach * team.Size + spare, .. space], [team.Size, .. space.Select(_ => 1)]);
            var lattice = new Lattice(decomposition, components, team, hasNeighbours: true);
            Assert.That(lattice.WideHaloFor(degree), Is.Not.Null);
            Compare(lattice, degree);
        }
    }

    private static void Compare(Lattice part, int degree)
    {
        var whole = new Lattice(Decomposition.Whole(part.Extents), part.Components, SoloCommunicator.Instance, hasNeighbours: true);
        foreach ((bool isReal, bool isRough) in ((bool, bool)[])[(false, false), (true, false), (false, true), (true, true)])
        {
            double difference = Image(part).Zip(Image(whole), (a, b) => Complex.Abs(a - b)).Max();
            Assert.That(difference, Is.LessThan(isRough ? 1e-5 : 1e-13), $"{string.Join('x', part.Extents)}, real {isReal}, rough {isRough}");

            Complex[] Image(Lattice lattice)
            {
                using Field v = lattice.Borrow(), image = lattice.Borrow();
                new RandomStream(1, 0, 0).FillGaussian(v);
                new RandomStream(2, 0, 0).FillGaussian(image);
                IEnumerable<double> weights = lattice.Extents.Select((_, direction) => 0.5 / (1 + direction));
                var polynomial = new HoppingPolynomial(lattice, Enumerable.Range(1, degree + 1).Select(power => Math.Cos(power)), weights);
                if (isRough)
                {
                    polynomial.ApplyRoughly(v, image, scale: 2, [0.5, -1], [image, v], isReal);
                }
                else
                {
                    polynomial.Apply(v, image, scale: 2, [0.5, -1], [image, v], isReal);
                }

                return image.Gather();
            }
        }
    }
}
