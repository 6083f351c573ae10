using LatticeWV.Lattices;

namespace LatticeWV.Threads;

/// <summary>Bundles what a rank's threads exchange with other ranks into one message a rank, which thread 0 sends and receives.</summary>
internal sealed class BundledExchange
{
    private readonly ThreadGroup _threadGroup;
    private readonly IExchange _exchange;
    private readonly Transfer[] _bundles;
    private readonly List<Part>[] _outgoing, _incoming;
    private readonly Mailbox[] _packed;
    private readonly Mailbox _arrived = new(0);

    /// <param name="transfers">For each thread, those with workers of other ranks.</param>
    public BundledExchange(ICommunicator ranks, ThreadGroup threadGroup, Transfer[][] transfers)
    {
        _threadGroup = threadGroup;
        _outgoing = Array.ConvertAll(transfers, _ => new List<Part>());
        _incoming = Array.ConvertAll(transfers, _ => new List<Part>());
        _packed = Array.ConvertAll(transfers, _ => new Mailbox(0));

        // Both ends order a bundle by sender, then by receiver.
        var byRank =
            from thread in Enumerable.Range(0, transfers.Length)
            from transfer in transfers[thread]
            group (Thread: thread, transfer.Peer, transfer.Send, transfer.Receive) by transfer.Peer / transfers.Length;
        _bundles =
        [
            .. byRank.Select((links, bundle) => Transfer.Pinned(
                links.Key,
                Place(from link in links orderby link.Thread, link.Peer select (link.Thread, link.Send), bundle, _outgoing),
                Place(from link in links orderby link.Peer, link.Thread select (link.Thread, link.Receive), bundle, _incoming))),
        ];
        _exchange = ranks.CreateExchange(_bundles);
    }

    public void Start(int thread, long round)
    {
        foreach ((double[] own, int bundle, int start) in _outgoing[thread])
        {
            own.CopyTo(_bundles[bundle].Outgoing[start..]);
        }

        _packed[thread].Post(round, []);
        if (thread == 0)
        {
            foreach (Mailbox packed in _packed)
            {
                _threadGroup.Await(packed, round);
            }

            _exchange.Start();
        }
    }

    public void Finish(int thread, long round)
    {
        if (thread == 0)
        {
            _exchange.Finish();
            _arrived.Post(round, []);
        }

        _threadGroup.Await(_arrived, round);
        foreach ((double[] own, int bundle, int start) in _incoming[thread])
        {
            _bundles[bundle].Incoming.Slice(start, own.Length).CopyTo(own);
        }
    }

    // Puts buffers one after another into a bundle, and returns its length.
    private static int Place(IEnumerable<(int Thread, double[] Buffer)> buffers, int bundle, List<Part>[] parts)
    {
        int start = 0;
        foreach ((int thread, double[] buffer) in buffers)
        {
            parts[thread].Add(new Part(buffer, bundle, start));
            start += buffer.Length;
        }

        return start;
    }

    private readonly record struct Part(double[] Own, int Bundle, int Start);
}
