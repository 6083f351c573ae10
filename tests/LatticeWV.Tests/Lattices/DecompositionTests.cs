using CsCheck;
using LatticeWV.Lattices;

namespace LatticeWV.Tests.Lattices;

internal sealed class DecompositionTests
{
    private static readonly Gen<Decomposition> Decompositions =
        Gen.Int[2, 7].SelectMany(extent => Gen.Int[1, Math.Min(extent, 4)].Select(parts => (Extent: extent, Parts: parts))).Array[1, 4]
            .Select(directions => new Decomposition([.. directions.Select(d => d.Extent)], [.. directions.Select(d => d.Parts)]));

    [Test]
    public void Every_site_belongs_to_exactly_one_worker() => Decompositions.ForAll(decomposition =>
    {
        IEnumerable<long> sites = Boxes(decomposition).SelectMany(box => Enumerable.Range(0, (int)box.Volume).Select(site => box.GlobalSite(site, decomposition.Extents)));

        Assert.That(sites.Order().SequenceEqual(Enumerable.Range(0, (int)Box.VolumeOf(decomposition.Extents)).Select(site => (long)site)));
    });

    [Test]
    public void Cuts_are_as_even_as_can_be_and_rank_0_has_the_largest_box() => Decompositions.ForAll(decomposition =>
    {
        Box[] boxes = Boxes(decomposition);

        Assert.That(boxes.SelectMany(box => boxes[0].Size.Zip(box.Size, (largest, size) => largest - size)).Distinct(), Is.SubsetOf([0, 1]));
    });

    [Test]
    public void Neighbours_share_a_whole_face() => Decompositions.ForAll(decomposition =>
    {
        foreach ((int rank, Box box) in Boxes(decomposition).Index())
        {
            for (int direction = 0; direction < box.Size.Length; direction++)
            {
                int next = decomposition.Neighbour(rank, direction, 1);
                int[] origin = [.. box.Origin];
                origin[direction] = (origin[direction] + box.Size[direction]) % decomposition.Extents[direction];

                Assert.That(decomposition.BoxOf(next).Origin.SequenceEqual(origin) && decomposition.Neighbour(next, direction, -1) == rank);
            }
        }
    });

    [Test]
    public void A_grid_is_chosen_whenever_one_fits() => Gen.Select(Gen.Int[2, 9].Array[1, 4], Gen.Int[1, 40]).ForAll(sample =>
    {
        (int[] extents, int workers) = sample;
        IEnumerable<int> possible = extents.Aggregate((IEnumerable<int>)[1], (counts, extent) => counts.SelectMany(count => Enumerable.Range(1, extent).Select(parts => count * parts)));

        int[] grid = Decomposition.ChooseGrid(extents, workers);

        Assert.That(grid is not null, Is.EqualTo(possible.Contains(workers)));
        Assert.That(grid is null || (Box.VolumeOf(grid) == workers && grid.Zip(extents).All(pair => pair.First <= pair.Second)));
    });

    [TestCase(new[] { 8, 8, 8, 8 }, new[] { 2, 1, 1, 1 })]
    [TestCase(new[] { 4, 8, 8, 8 }, new[] { 1, 1, 2, 1 })]
    [TestCase(new[] { 4, 8, 8 }, new[] { 1, 1, 2 })]
    public void Of_equal_cuts_the_one_with_the_cheapest_faces_is_chosen(int[] extents, int[] grid) =>
        Assert.That(Decomposition.ChooseGrid(extents, workers: 2), Is.EqualTo(grid));

    private static Box[] Boxes(Decomposition decomposition) => [.. Enumerable.Range(0, decomposition.Workers).Select(decomposition.BoxOf)];
}
