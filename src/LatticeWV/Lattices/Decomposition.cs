namespace LatticeWV.Lattices;

/// <summary>A periodic lattice cut into a Cartesian grid of boxes, one a worker. The cuts may be uneven.</summary>
internal sealed class Decomposition(int[] extents, int[] grid)
{
    private readonly Box _ranks = new(new int[grid.Length], grid);

    public int[] Extents => extents;

    public int[] Grid => grid;

    public int Workers => (int)_ranks.Volume;

    /// <summary>For one worker.</summary>
    public static Decomposition Whole(int[] extents) => new(extents, [.. extents.Select(_ => 1)]);

    /// <summary>The grid with the least work for the busiest worker, or null if the lattice has no room for one.</summary>
    public static int[]? ChooseGrid(int[] extents, int workers) =>
        Grids(extents, workers).MinBy(candidate => new Decomposition(extents, candidate).Cost());

    /// <summary>Rank 0 has the largest box.</summary>
    public Box BoxOf(int rank)
    {
        int[] origin = new int[grid.Length], size = new int[grid.Length];
        for (int direction = 0; direction < grid.Length; direction++)
        {
            int position = _ranks.Coordinate(rank, direction);
            (int share, int spare) = Math.DivRem(extents[direction], grid[direction]);
            origin[direction] = position * share + Math.Min(position, spare);
            size[direction] = share + (position < spare ? 1 : 0);
        }

        return new Box(origin, size);
    }

    /// <summary>The rank one box forward (step 1) or backward (step −1).</summary>
    public int Neighbour(int rank, int direction, int step)
    {
        int position = _ranks.Coordinate(rank, direction);
        return rank + ((position + step + grid[direction]) % grid[direction] - position) * _ranks.Stride(direction);
    }

    /// <summary>The sites that the busiest worker receives in one halo exchange.</summary>
    public long HaloSites()
    {
        Box box = BoxOf(0);
        return Enumerable.Range(0, grid.Length).Sum(direction => grid[direction] > 1 ? 2 * box.Volume / box.Size[direction] : 0);
    }

    // Ties go to cuts across time, whose faces are contiguous and keep the sweeps cache-blocked.
    // Then they spare direction 1, which fills the SIMD lanes, and the last, whose faces lie scattered.
    private (long Sites, int SpatialCuts, int AcrossLanes, int AcrossRows) Cost() =>
        (BoxOf(0).Volume + HaloSites(), Workers / grid[0], grid.ElementAtOrDefault(1), grid[^1]);

    private static IEnumerable<int[]> Grids(int[] extents, int workers) => extents.Length == 0
        ? workers == 1 ? [[]] : []
        : from parts in Enumerable.Range(1, Math.Min(workers, extents[0]))
          where workers % parts == 0
          from rest in Grids(extents[1..], workers / parts)
          select (int[])[parts, .. rest];
}
