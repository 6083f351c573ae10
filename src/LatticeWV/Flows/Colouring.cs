using LatticeWV.Lattices;

namespace LatticeWV.Flows;

/// <summary>
/// Colours the sites so that two of one colour are more than a distance apart. The colouring is greedy on the smallest
/// tile that repeats over the lattice, so it does not depend on the workers' layout.
/// </summary>
internal sealed class Colouring
{
    private readonly Box _tile;
    private readonly int[] _colours;

    public Colouring(IReadOnlyList<int> extents, int distance)
    {
        int Period(int extent) => Enumerable.Range(1, extent).First(part => extent % part == 0 && part > Math.Min(distance, extent - 1));
        int[] size = [.. extents.Select(Period)];
        _tile = new Box(new int[size.Length], size);
        _colours = new int[_tile.Volume];
        int[][] near = [.. Enumerable.Range(1, _colours.Length - 1).Select(Coordinates).Where(shift => Length(shift) <= distance)];
        int[] lastUse = new int[near.Length + 1];
        for (int site = 1; site < _colours.Length; site++)
        {
            int[] here = Coordinates(site);
            foreach (int[] shift in near)
            {
                int other = SiteAt(here, shift);
                if (other < site)
                {
                    lastUse[_colours[other]] = site;
                }
            }

            _colours[site] = lastUse.AsSpan().IndexOfAnyExcept(site);
        }

        Count = _colours.Max() + 1;
    }

    /// <summary>Repeats the colours of a tile's sites.</summary>
    public Colouring(Box tile, int[] colours) => (_tile, _colours, Count) = (tile, colours, colours.Max() + 1);

    public int Count { get; }

    /// <summary>The colour at a position in the lattice.</summary>
    public int At(ReadOnlySpan<int> position) => _colours[SiteAt(position, _tile.Origin)];

    /// <summary>The colour of a site of a box.</summary>
    public int Of(Box box, int site)
    {
        Span<int> position = stackalloc int[box.Size.Length];
        for (int direction = 0; direction < position.Length; direction++)
        {
            position[direction] = box.Coordinate(site, direction);
        }

        return _colours[SiteAt(position, box.Origin)];
    }

    private int[] Coordinates(int site) => [.. _tile.Size.Select((_, direction) => _tile.Coordinate(site, direction))];

    private int Length(int[] shift) => shift.Zip(_tile.Size, (step, size) => Math.Min(step, size - step)).Sum();

    private int SiteAt(ReadOnlySpan<int> position, int[] shift)
    {
        int site = 0;
        for (int direction = 0; direction < position.Length; direction++)
        {
            site = site * _tile.Size[direction] + (position[direction] + shift[direction]) % _tile.Size[direction];
        }

        return site;
    }
}
