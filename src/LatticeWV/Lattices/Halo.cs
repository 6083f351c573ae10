namespace LatticeWV.Lattices;

/// <summary>
/// Fills the ghost blocks behind a field: with faces from other workers, and with own sites that the
/// <see cref="SiteLayout"/> left in the wrong lanes. Collective.
/// </summary>
internal sealed unsafe class Halo
{
    private readonly int _planes;
    private readonly List<Link> _links = [];
    private readonly Dictionary<(int Direction, int Step), (Link Link, int Start)> _faces = [];
    private readonly List<(int From, int To)> _local = [];
    private readonly Box _box;
    private readonly IExchange _exchange;

    public Halo(Lattice lattice)
    {
        _planes = 2 * lattice.Components;
        _box = lattice.Box;
        var outgoing = new SortedDictionary<int, List<int>>();
        var incoming = new List<(int Direction, int Step, int Peer, int Start)>();
        var received = new Dictionary<int, int>();
        for (int direction = 0; direction < _box.Size.Length; direction++)
        {
            foreach (int step in lattice.Decomposition.Grid[direction] > 1 ? (int[])[1, -1] : [])
            {
                // A face goes one way while its counterpart arrives from the other, so both ends list them in one order.
                int to = lattice.Decomposition.Neighbour(lattice.Communicator.Rank, direction, step);
                int from = lattice.Decomposition.Neighbour(lattice.Communicator.Rank, direction, -step);
                int[] face = Face(direction, step);
                outgoing.TryAdd(to, []);
                outgoing[to].AddRange(face.Select(lattice.Layout.Offset));
                incoming.Add((direction, -step, from, received.GetValueOrDefault(from)));
                received[from] = incoming[^1].Start + face.Length;
            }
        }

        foreach ((int peer, List<int> offsets) in outgoing)
        {
            _links.Add(new Link(new Transfer(peer, Pinned(offsets.Count), Pinned(received[peer])), [.. offsets], []));
        }

        foreach ((int direction, int step, int peer, int start) in incoming)
        {
            _faces[(direction, step)] = (_links.Single(link => link.Transfer.Peer == peer), start);
        }

        _exchange = lattice.Communicator.CreateExchange([.. _links.Select(link => link.Transfer)]);
    }

    public bool CopiesOwnSites => _local.Count > 0;

    /// <summary>Asks for the own site at one offset to be copied to another.</summary>
    public void AddLocal(int from, int to) => _local.Add((from, to));

    /// <summary>Asks for the neighbour of a site on a face, which another worker holds, to be copied to an offset.</summary>
    public void AddRemote(int site, int direction, int step, int to)
    {
        (Link link, int start) = _faces[(direction, step)];
        int stride = _box.Stride(direction);
        int inFace = site / (stride * _box.Size[direction]) * stride + site % stride;
        link.Arrivals.Add(((start + inFace) * _planes, to));
    }

    /// <summary>Sends the faces and fills the ghosts that need no message.</summary>
    public void Start(Field field)
    {
        double* data = field.Data;
        foreach (Link link in _links)
        {
            fixed (double* buffer = link.Transfer.Send)
            {
                for (int i = 0; i < link.Departures.Length; i++)
                {
                    CopySite(data + link.Departures[i], SiteLayout.Lanes, buffer + i * _planes, 1);
                }
            }
        }

        _exchange.Start();
        foreach ((int from, int to) in _local)
        {
            CopySite(data + from, SiteLayout.Lanes, data + to, SiteLayout.Lanes);
        }
    }

    public void Finish(Field field)
    {
        _exchange.Finish();
        foreach (Link link in _links)
        {
            fixed (double* buffer = link.Transfer.Receive)
            {
                foreach ((int from, int to) in link.Arrivals)
                {
                    CopySite(buffer + from, 1, field.Data + to, SiteLayout.Lanes);
                }
            }
        }
    }

    private void CopySite(double* from, nint fromStride, double* to, nint toStride)
    {
        for (int plane = 0; plane < _planes; plane += 2, from += 2 * fromStride, to += 2 * toStride)
        {
            (to[0], to[toStride]) = (from[0], from[fromStride]);
        }
    }

    private int[] Face(int direction, int step) =>
        [.. Enumerable.Range(0, (int)_box.Volume).Where(site => _box.Coordinate(site, direction) == (step > 0 ? _box.Size[direction] - 1 : 0))];

    private double[] Pinned(int sites) => GC.AllocateArray<double>(sites * _planes, pinned: true);

    private sealed record Link(Transfer Transfer, int[] Departures, List<(int From, int To)> Arrivals);
}
