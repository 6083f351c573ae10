namespace LatticeWV.Lattices;

/// <summary>
/// Where a site's numbers lie in a field. Each time slice is cut into one run of sites a SIMD lane, so even short
/// rows fill a vector. A block holds one site of each run: for each component a vector of real parts, then one of
/// imaginary parts. Lanes that no site needs hold zero: see <see cref="LaneMasks"/>.
/// </summary>
internal sealed class SiteLayout
{
    public SiteLayout(Box box, int components)
    {
        Sites = checked((int)box.Volume);
        // Slices thinner than a vector would leave lanes empty: the whole box is then cut as one.
        Slices = box.Stride(0) >= Lanes ? box.Size[0] : 1;
        SitesPerSlice = Sites / Slices;
        BlocksPerSlice = (SitesPerSlice + Lanes - 1) / Lanes;
        BlockLength = 2 * components * Lanes;
        PartialBlocks = [.. Enumerable.Range(0, Blocks).Where(block => SiteAt(block, Lanes - 1) < 0).Select(block => (block, Mask(block)))];
    }

    public static int Lanes => Vector<double>.Count;

    public int Sites { get; }

    public int Slices { get; }

    public int SitesPerSlice { get; }

    public int BlocksPerSlice { get; }

    public int Blocks => Slices * BlocksPerSlice;

    /// <summary>The doubles in a block.</summary>
    public int BlockLength { get; }

    /// <summary>The blocks with empty lanes, in order, each with all bits set in the lanes that hold a site.</summary>
    public (int Block, Vector<double> Occupied)[] PartialBlocks { get; }

    public (int Block, int Lane) Place(int site)
    {
        (int slice, int inSlice) = Math.DivRem(site, SitesPerSlice);
        (int lane, int block) = Math.DivRem(inSlice, BlocksPerSlice);
        return (slice * BlocksPerSlice + block, lane);
    }

    /// <summary>The site in a lane of a block, or −1 for an empty lane.</summary>
    public int SiteAt(int block, int lane)
    {
        (int slice, int inRun) = Math.DivRem(block, BlocksPerSlice);
        int inSlice = lane * BlocksPerSlice + inRun;
        return inSlice < SitesPerSlice ? slice * SitesPerSlice + inSlice : -1;
    }

    /// <summary>The offset of the real part of a site's first component.</summary>
    public int Offset(int site)
    {
        (int block, int lane) = Place(site);
        return block * BlockLength + lane;
    }

    private Vector<double> Mask(int block) =>
        Vector.AsVectorDouble(new Vector<long>([.. Enumerable.Range(0, Lanes).Select(lane => SiteAt(block, lane) < 0 ? 0L : -1L)], 0));
}
