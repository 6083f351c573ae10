namespace LatticeWV.Lattices;

/// <summary>
/// Lets a series of sweeps share one exchange. A worker receives as many time slices from each neighbour as there are sweeps, and
/// repeats the neighbour's work on them, one slice fewer with each sweep. Collective.
/// </summary>
/// <remarks>
/// The wide fields belong to a periodic lattice of this worker alone: its own slices, then the later ones, then the earlier ones.
/// So an ordinary field is laid out like the start of a wide one, and the last sweep may read and write such fields too.
/// </remarks>
internal sealed unsafe class WideHalo
{
    // Fewer sweeps do not repay the copy into a wide field, nor does a larger halo the repeated work.
    private const int LeastDepth = 4, MostVariables = 2048;

    private readonly int _depth, _slices, _sliceLength;
    private readonly Stencil _stencil;
    private readonly (Transfer Transfer, int Start, int Slice)[] _departures, _arrivals;
    private readonly IExchange _exchange;

    public WideHalo(Lattice lattice, int depth)
    {
        (_depth, _slices, _sliceLength) = (depth, lattice.Layout.Slices, lattice.Layout.BlocksPerSlice * lattice.Layout.BlockLength);
        int[] extents = [_slices + 2 * depth, .. lattice.Extents[1..]];
        Lattice = new Lattice(Decomposition.Whole(extents), lattice.Components, SoloCommunicator.Instance, hasNeighbours: true);
        _stencil = Lattice.Stencil!;

        // Two workers are each other's neighbour on both sides. What travels forwards then lies first.
        int Peer(int step) => lattice.Decomposition.Neighbour(lattice.Communicator.Rank, direction: 0, step);
        int second = Peer(1) == Peer(-1) ? FaceLength : 0;
        Transfer TransferWith(int step) => Transfer.Pinned(Peer(step), second + FaceLength, second + FaceLength);
        Transfer later = TransferWith(1), earlier = second > 0 ? later : TransferWith(-1);
        _departures = [(later, 0, _slices - depth), (earlier, second, 0)];
        _arrivals = [(earlier, 0, _slices + depth), (later, second, _slices)];
        _exchange = lattice.Communicator.CreateExchange(second > 0 ? [later] : [later, earlier]);
    }

    /// <summary>Owns the wide fields.</summary>
    public Lattice Lattice { get; }

    private int FaceLength => _depth * _sliceLength;

    /// <summary>Whether it is possible and quicker than an exchange for each sweep. All workers answer alike.</summary>
    public static bool Suits(Lattice lattice, int depth) =>
        lattice is { Decomposition.Workers: > 1, Stencil.HasIndependentSlices: true }
        && depth >= LeastDepth
        && depth <= lattice.Extents[0] / lattice.Decomposition.Workers
        && (long)depth * lattice.Layout.SitesPerSlice * lattice.Components <= MostVariables;

    /// <summary>Runs a stage for each slice of depth. The first has a wide input, of which the worker's own slices are filled.</summary>
    public void Run<TSweep>(IStencilKernel<TSweep> kernel, ReadOnlySpan<TSweep> stages)
        where TSweep : ISweep
    {
        Field input = stages[0].Input;
        foreach ((Transfer transfer, int start, int slice) in _departures)
        {
            Face(input, slice).CopyTo(transfer.Outgoing[start..]);
        }

        _exchange.Start();
        _stencil.SweepCore(kernel, stages, _slices);
        _exchange.Finish();
        foreach ((Transfer transfer, int start, int slice) in _arrivals)
        {
            transfer.Incoming.Slice(start, FaceLength).CopyTo(Face(input, slice));
        }

        int all = Lattice.Layout.Slices, middle = _slices / 2;
        for (int s = 0; s < stages.Length; s++)
        {
            int beyond = stages.Length - 1 - s;
            _stencil.SweepSlices(kernel, stages[s], all - beyond, all);
            _stencil.SweepSlices(kernel, stages[s], 0, Math.Min(s + 1, middle));
            _stencil.SweepSlices(kernel, stages[s], Math.Max(_slices - 1 - s, middle), _slices + beyond);
        }
    }

    private Span<double> Face(Field field, int slice) => new(field.Data + (nint)slice * _sliceLength, FaceLength);
}
