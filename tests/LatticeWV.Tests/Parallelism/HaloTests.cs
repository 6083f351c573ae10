using LatticeWV.Lattices;
using LatticeWV.Mpi;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Parallelism;

public class HaloTests
{
    // In the last two, faces across space can be whole blocks.
    private static readonly int[][] Lattices = [[7], [2, 2], [6, 16], [5, 3], [3, 2, 7], [4, 3, 2, 5], [2, 8, 5], [3, 16, 4, 3]];

    private static readonly object[][] Jobs = [[Launch.OpenMpi(3), 1], [Launch.OpenMpi(2), 3], [Launch.Mpich(2), 1]];

    [Test]
    public void Threads_see_every_neighbour_on_every_grid([Values(1, 2, 3, 4)] int threads) =>
        Job.Alone.Run(threads, threads, worker => SeeEveryNeighbour(worker.Team));

    [TestCaseSource(nameof(Jobs))]
    public void Ranks_see_every_neighbour_on_every_grid(Launch launch, int threads) =>
        launch.OnRanks(SeeEveryNeighbour, threads).Succeeded();

    private static void SeeEveryNeighbour(ICommunicator workers)
    {
        Decomposition[] all =
        [
            .. from extents in Lattices
               from grid in Grids(extents)
               where Box.VolumeOf(grid) == workers.Size
               select new Decomposition(extents, grid),
        ];
        Assert.That(all, Has.Length.AtLeast(Lattices.Length));
        foreach (Decomposition decomposition in all)
        {
            var lattice = new Lattice(decomposition, 2, workers, hasNeighbours: true);
            Field field = lattice.NewField();
            field.Scatter([.. Enumerable.Range(0, (int)lattice.Variables).Select(i => new Complex(i, -i))]);
            lattice.Stencil!.FillHalo(field);

            var whole = new Box(new int[lattice.Extents.Length], lattice.Extents);
            var legs = from site in Enumerable.Range(0, lattice.Layout.Sites)
                       from direction in Enumerable.Range(0, whole.Size.Length)
                       from step in (int[])[1, -1]
                       let global = (int)lattice.GlobalSite(site)
                       let position = whole.Coordinate(global, direction)
                       let next = (position + step + whole.Size[direction]) % whole.Size[direction]
                       let expected = lattice.Volume + global + (next - position) * whole.Stride(direction)
                       select (Seen: SecondComponentBeside(field, site, direction, step), Expected: new Complex(expected, -expected));
            string layout = $"{string.Join('x', lattice.Extents)} on {string.Join('x', decomposition.Grid)}";
            Assert.That(legs.Where(leg => leg.Seen != leg.Expected), Is.Empty, layout);
        }
    }

    // Finds a neighbour as a kernel does.
    private static unsafe Complex SecondComponentBeside(Field field, int site, int direction, int step)
    {
        Lattice lattice = field.Lattice;
        (int block, int lane) = lattice.Layout.Place(site);
        int entry = lattice.Stencil!.Neighbours[2 * (block * lattice.Extents.Length + direction) + (step > 0 ? 0 : 1)];
        (block, lane) = entry >= 0 ? (entry, lane) : (~entry, (lane + step + SiteLayout.Lanes) % SiteLayout.Lanes);
        double* real = field.Data + block * lattice.Layout.BlockLength + 2 * SiteLayout.Lanes + lane;
        return new Complex(real[0], real[SiteLayout.Lanes]);
    }

    private static IEnumerable<int[]> Grids(int[] extents) => extents.Length == 0
        ? [[]]
        : from parts in Enumerable.Range(1, extents[0]) from rest in Grids(extents[1..]) select (int[])[parts, .. rest];
}
