namespace LatticeWV.Lattices;

/// <summary>A rectangular part of the lattice. Its sites are numbered in row-major order, time first.</summary>
internal sealed record Box(int[] Origin, int[] Size)
{
    public long Volume { get; } = VolumeOf(Size);

    public static long VolumeOf(IEnumerable<int> extents) => extents.Aggregate(1L, (volume, extent) => checked(volume * extent));

    /// <summary>How far the site number moves in one step along a direction.</summary>
    public int Stride(int direction)
    {
        int stride = 1;
        for (int faster = direction + 1; faster < Size.Length; faster++)
        {
            stride *= Size[faster];
        }

        return stride;
    }

    /// <summary>The coordinate of a site, counted from the origin of the box.</summary>
    public int Coordinate(int site, int direction) => site / Stride(direction) % Size[direction];

    /// <summary>The row-major number of a site in the whole lattice.</summary>
    public long GlobalSite(int site, ReadOnlySpan<int> extents)
    {
        long global = 0, stride = 1;
        for (int direction = Size.Length - 1; direction >= 0; direction--)
        {
            (site, int coordinate) = Math.DivRem(site, Size[direction]);
            global += stride * (Origin[direction] + coordinate);
            stride *= extents[direction];
        }

        return global;
    }
}
