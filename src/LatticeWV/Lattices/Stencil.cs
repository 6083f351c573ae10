namespace LatticeWV.Lattices;

/// <summary>One pass over the lattice that reads the nearest neighbours of one field.</summary>
internal interface ISweep
{
    Field Input { get; }
}

/// <summary>The site loop of a nearest-neighbour operator.</summary>
internal interface IStencilKernel<in TSweep>
{
    /// <summary>Carries out a stage on the blocks from start up to, not including, end.</summary>
    void Sweep(TSweep stage, int start, int end);
}

/// <summary>Finds each block's neighbours, and orders sweeps around the halo exchange and for the cache.</summary>
internal sealed class Stencil
{
    // Stages are interleaved when a field outgrows this, in strips of about StripBytes.
    private const int BlockingThresholdBytes = 64 * 1024;
    private const int StripBytes = 16 * 1024;

    private readonly SiteLayout _layout;
    private readonly Halo _halo;
    private readonly List<(int Start, int End)> _interior = [];
    private readonly List<(int Start, int End)> _boundary = [];
    private readonly int _slicesPerStrip;

    public Stencil(Lattice lattice)
    {
        _layout = lattice.Layout;
        _halo = new Halo(lattice);
        int dimensions = lattice.Extents.Length;
        Neighbours = GC.AllocateArray<int>(2 * dimensions * _layout.Blocks, pinned: true);
        for (int block = 0, entry = 0; block < _layout.Blocks; block++)
        {
            bool remote = false;
            for (int leg = 0; leg < 2 * dimensions; leg++)
            {
                Neighbours[entry++] = Link(lattice, block, leg / 2, leg % 2 == 0 ? 1 : -1, ref remote);
            }

            Extend(remote ? _boundary : _interior, block);
        }

        long sliceBytes = (long)_layout.BlocksPerSlice * _layout.BlockLength * sizeof(double);
        bool isCutInTimeAlone = lattice.Decomposition.Workers == lattice.Decomposition.Grid[0];
        HasIndependentSlices = isCutInTimeAlone && _halo.TravelsInBlocks(direction: 0) && !_halo.CopiesOwnSites;
        bool blocked = HasIndependentSlices && sliceBytes * _layout.Slices > BlockingThresholdBytes;
        _slicesPerStrip = blocked ? (int)Math.Max(1, StripBytes / sliceBytes) : 0;
    }

    /// <summary>
    /// For each block and direction, the forward and then the backward neighbour. A negative entry is the complement
    /// of a block whose lanes must be rotated by one, in the sense of the step. Pinned.
    /// </summary>
    public int[] Neighbours { get; }

    public LegTable Legs => field ??= new LegTable(Neighbours, _layout);

    public int GhostBlocks { get; private set; }

    /// <summary>Whether each time slice has blocks of its own, and needs no ghosts but the slices before and after it.</summary>
    public bool HasIndependentSlices { get; }

    /// <summary>Whether <see cref="Run"/> just sweeps all blocks for each stage, as there is no halo and no wavefront.</summary>
    public bool IsSimple => GhostBlocks == 0 && _slicesPerStrip == 0;

    /// <summary>About the sites of empty lanes and of ghost blocks, where the lanes do not divide a slice into whole rows.</summary>
    public static long SpareSites(Box box) => box.Size is [_, int rows, ..] && rows % SiteLayout.Lanes != 0
        ? (2L * box.Stride(1) * SiteLayout.Lanes + SiteLayout.Lanes / 2) * box.Size[0]
        : 0;

    /// <summary>Makes the neighbours of every site readable. Collective.</summary>
    public void FillHalo(Field field)
    {
        _halo.Start(field);
        _halo.Finish(field);
    }

    /// <summary>Runs stages that may each read the outputs of those before, which no later stage overwrites. Collective.</summary>
    public void Run<TSweep>(IStencilKernel<TSweep> kernel, ReadOnlySpan<TSweep> stages)
        where TSweep : ISweep
    {
        if (_slicesPerStrip > 0 && stages.Length > 1 && _layout.Slices > 2 * stages.Length)
        {
            RunInterleaved(kernel, stages);
            return;
        }

        foreach (TSweep stage in stages)
        {
            _halo.Start(stage.Input);
            Sweep(kernel, stage, _interior);
            _halo.Finish(stage.Input);
            Sweep(kernel, stage, _boundary);
        }
    }

    /// <summary>Does what needs no halo among the first so many slices. Stage s leaves out the s + 1 slices at either end.</summary>
    /// <remarks>A wavefront moves through them with each stage one slice behind the last, so that it reads from the cache.</remarks>
    public void SweepCore<TSweep>(IStencilKernel<TSweep> kernel, ReadOnlySpan<TSweep> stages, int slices)
    {
        int strip = _slicesPerStrip > 0 ? _slicesPerStrip : slices;
        for (int front = 1; front < slices - 1; front += strip)
        {
            for (int s = 0; s < stages.Length; s++)
            {
                SweepSlices(kernel, stages[s], Math.Max(front - s, s + 1), Math.Min(front + strip, slices - 1) - s);
            }
        }
    }

    /// <summary>Carries out a stage on the slices from start up to, not including, end.</summary>
    public void SweepSlices<TSweep>(IStencilKernel<TSweep> kernel, TSweep stage, int start, int end)
    {
        if (start < end)
        {
            kernel.Sweep(stage, start * _layout.BlocksPerSlice, end * _layout.BlocksPerSlice);
        }
    }

    // The ends follow the core, with the halo exchanges.
    private void RunInterleaved<TSweep>(IStencilKernel<TSweep> kernel, ReadOnlySpan<TSweep> stages)
        where TSweep : ISweep
    {
        int slices = _layout.Slices;
        _halo.Start(stages[0].Input);
        SweepCore(kernel, stages, slices);
        for (int s = 0; s < stages.Length; s++)
        {
            if (s > 0)
            {
                _halo.Start(stages[s].Input);
            }

            SweepSlices(kernel, stages[s], 1, s + 1);
            SweepSlices(kernel, stages[s], slices - 1 - s, slices - 1);
            _halo.Finish(stages[s].Input);
            SweepSlices(kernel, stages[s], 0, 1);
            SweepSlices(kernel, stages[s], slices - 1, slices);
        }
    }

    private static void Sweep<TSweep>(IStencilKernel<TSweep> kernel, TSweep stage, List<(int Start, int End)> ranges)
    {
        foreach ((int start, int end) in ranges)
        {
            kernel.Sweep(stage, start, end);
        }
    }

    private static void Extend(List<(int Start, int End)> ranges, int block)
    {
        if (ranges.Count > 0 && ranges[^1].End == block)
        {
            ranges[^1] = (ranges[^1].Start, block + 1);
        }
        else
        {
            ranges.Add((block, block + 1));
        }
    }

    // The table entry for one leg of a block: an existing block if one fits, and a new ghost block otherwise.
    private int Link(Lattice lattice, int block, int direction, int step, ref bool remote)
    {
        const int Empty = -1, Elsewhere = -2;
        int size = lattice.Box.Size[direction], stride = lattice.Box.Stride(direction);
        bool isCut = lattice.Decomposition.Grid[direction] > 1;
        Span<int> wanted = stackalloc int[SiteLayout.Lanes];
        for (int lane = 0; lane < wanted.Length; lane++)
        {
            int site = _layout.SiteAt(block, lane), position = site / stride % size, next = (position + step + size) % size;
            wanted[lane] = site < 0 ? Empty : isCut && next != position + step ? Elsewhere : site + (next - position) * stride;
        }

        int candidate = wanted[0] >= 0 ? _layout.Place(wanted[0]).Block : 0;
        if (Holds(candidate, 0, wanted))
        {
            return candidate;
        }

        if (Holds(candidate, step, wanted))
        {
            return ~candidate;
        }

        int ghost = _layout.Blocks + GhostBlocks++;
        if (wanted[0] == Elsewhere && _halo.TravelsInBlocks(direction))
        {
            _halo.AddRemoteBlock(block, direction, step, checked(ghost * _layout.BlockLength));
            remote = true;
            return ghost;
        }

        for (int lane = 0; lane < wanted.Length; lane++)
        {
            int to = checked(ghost * _layout.BlockLength + lane);
            if (wanted[lane] == Elsewhere)
            {
                _halo.AddRemote(_layout.SiteAt(block, lane), direction, step, to);
                remote = true;
            }
            else if (wanted[lane] != Empty)
            {
                _halo.AddLocal(_layout.Offset(wanted[lane]), to);
            }
        }

        return ghost;
    }

    private bool Holds(int block, int rotation, ReadOnlySpan<int> sites)
    {
        for (int lane = 0; lane < sites.Length; lane++)
        {
            if (_layout.SiteAt(block, (lane + rotation + sites.Length) % sites.Length) != sites[lane])
            {
                return false;
            }
        }

        return true;
    }
}
