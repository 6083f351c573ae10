using System.Runtime.CompilerServices;

namespace LatticeWV.Lattices;

/// <summary>
/// Fills the ghost blocks behind a field: with faces from other workers, and with own sites that the
/// <see cref="SiteLayout"/> left in the wrong lanes. Collective.
/// </summary>
/// <remarks>A face that is whole blocks is copied as they lie in memory, empty lanes and all. Any other is gathered site by site.</remarks>
internal sealed unsafe class Halo
{
    private readonly int _planes;
    private readonly Box _box;
    private readonly SiteLayout _layout;
    private readonly Link[] _links;
    private readonly Dictionary<(int Direction, int Step), (Link Link, int Start)> _faces = [];
    private readonly List<(int From, int To)> _local = [];
    private readonly IExchange _exchange;

    public Halo(Lattice lattice)
    {
        (_planes, _box, _layout) = (2 * lattice.Components, lattice.Box, lattice.Layout);
        var links = new SortedDictionary<int, Link>();
        for (int direction = 0; direction < _box.Size.Length; direction++)
        {
            foreach (int step in lattice.Decomposition.Grid[direction] > 1 ? (int[])[1, -1] : [])
            {
                // A face goes one way while its counterpart arrives from the other, so both ends list them in one order.
                Link to = LinkTo(direction, step), from = LinkTo(direction, -step);
                int length = Pack(direction, step, to);
                _faces[(direction, -step)] = (from, from.Received);
                to.Sent += length;
                from.Received += length;
            }
        }

        _links = [.. links.Values];
        _exchange = lattice.Communicator.CreateExchange([.. links.Select(peer => peer.Value.Open(peer.Key))]);

        Link LinkTo(int direction, int step)
        {
            int peer = lattice.Decomposition.Neighbour(lattice.Communicator.Rank, direction, step);
            return links.TryGetValue(peer, out Link? known) ? known : links[peer] = new Link();
        }
    }

    public bool CopiesOwnSites => _local.Count > 0;

    /// <summary>Whether the faces across a direction are whole blocks. It depends on a face's size only, so both ends agree.</summary>
    /// <remarks>Where the lanes divide direction 1, the sites of a block differ in that direction alone.</remarks>
    public bool TravelsInBlocks(int direction) =>
        direction == 0 ? _box.Stride(0) >= SiteLayout.Lanes : direction > 1 && _box.Size[1] % SiteLayout.Lanes == 0;

    /// <summary>Asks for the own site at one offset to be copied to another.</summary>
    public void AddLocal(int from, int to) => _local.Add((from, to));

    /// <summary>Asks for the neighbour of a site on a face, which another worker holds, to be copied to an offset.</summary>
    public void AddRemote(int site, int direction, int step, int to)
    {
        (Link link, int start) = _faces[(direction, step)];
        link.ArrivingSites.Add((start + InFace(site, direction, _box.Stride(direction)) * _planes, to));
    }

    /// <summary>Asks for the neighbours of a whole block, which another worker holds, to be copied to an offset.</summary>
    public void AddRemoteBlock(int block, int direction, int step, int to)
    {
        (Link link, int start) = _faces[(direction, step)];
        int stride = direction == 0 ? _layout.BlocksPerSlice : _box.Stride(direction);
        AddBlock(link.ArrivingRuns, start + InFace(block, direction, stride) * _layout.BlockLength, to);
    }

    /// <summary>Sends the faces and fills the ghosts that need no message.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Start(Field field)
    {
        // Ghosts are no part of the values, so the field keeps its revision.
        double* data = field.DataToRead;
        foreach (Link link in _links)
        {
            CopyRuns(link.DepartingRuns, data, link.Send);
            CopySites(link.DepartingSites, data, SiteLayout.Lanes, link.Send, 1);
        }

        _exchange.Start();
        if (CopiesOwnSites)
        {
            CopySites(_local, data, SiteLayout.Lanes, data, SiteLayout.Lanes);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Finish(Field field)
    {
        _exchange.Finish();
        foreach (Link link in _links)
        {
            CopyRuns(link.ArrivingRuns, link.Receive, field.DataToRead);
            CopySites(link.ArrivingSites, link.Receive, 1, field.DataToRead, SiteLayout.Lanes);
        }
    }

    private static void CopyRuns(List<Run> runs, double* source, double* target)
    {
        foreach (Run run in runs)
        {
            new Span<double>(source + run.From, run.Length).CopyTo(new Span<double>(target + run.To, run.Length));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CopySites(List<(int From, int To)> sites, double* source, nint sourceStride, double* target, nint targetStride)
    {
        foreach ((int From, int To) site in sites)
        {
            double* from = source + site.From, to = target + site.To;
            for (int plane = 0; plane < _planes; plane += 2, from += 2 * sourceStride, to += 2 * targetStride)
            {
                (to[0], to[targetStride]) = (from[0], from[sourceStride]);
            }
        }
    }

    // The place of a site or a block among those that share its coordinate in a direction.
    private int InFace(int index, int direction, int stride) => index / (stride * _box.Size[direction]) * stride + index % stride;

    private void AddBlock(List<Run> runs, int from, int to)
    {
        if (runs is [.., Run last] && last.From + last.Length == from && last.To + last.Length == to)
        {
            runs[^1] = last with { Length = last.Length + _layout.BlockLength };
        }
        else
        {
            runs.Add(new Run(from, to, _layout.BlockLength));
        }
    }

    // Puts a face behind what a link sends already, and returns its length in doubles.
    private int Pack(int direction, int step, Link link)
    {
        int edge = step > 0 ? _box.Size[direction] - 1 : 0;
        bool IsOnFace(int site) => _box.Coordinate(site, direction) == edge;
        if (TravelsInBlocks(direction))
        {
            int[] blocks = [.. Enumerable.Range(0, _layout.Blocks).Where(block => IsOnFace(_layout.SiteAt(block, lane: 0)))];
            foreach ((int i, int block) in blocks.Index())
            {
                AddBlock(link.DepartingRuns, block * _layout.BlockLength, link.Sent + i * _layout.BlockLength);
            }

            return blocks.Length * _layout.BlockLength;
        }

        int[] face = [.. Enumerable.Range(0, _layout.Sites).Where(IsOnFace)];
        link.DepartingSites.AddRange(face.Select((site, i) => (_layout.Offset(site), link.Sent + i * _planes)));
        return face.Length * _planes;
    }

    /// <summary>Doubles that lie together at both ends.</summary>
    private readonly record struct Run(int From, int To, int Length);

    /// <summary>All that goes to and comes from one peer, as offsets in a field and in the buffers.</summary>
    private sealed class Link
    {
        private Transfer? _transfer;

        public int Sent { get; set; }

        public int Received { get; set; }

        public List<Run> DepartingRuns { get; } = [];

        public List<Run> ArrivingRuns { get; } = [];

        public List<(int From, int To)> DepartingSites { get; } = [];

        public List<(int From, int To)> ArrivingSites { get; } = [];

        public double* Send => (double*)Unsafe.AsPointer(ref _transfer!.Outgoing[0]);

        public double* Receive => (double*)Unsafe.AsPointer(ref _transfer!.Incoming[0]);

        /// <summary>Makes the buffers, once their lengths are known.</summary>
        public Transfer Open(int peer) => _transfer = Transfer.Pinned(peer, Sent, Received);
    }
}
