using LatticeWV.Lattices;

namespace LatticeWV.Threads;

/// <summary>Bundles what a rank's threads exchange with other ranks into one message a rank, which thread 0 sends and receives.</summary>
internal sealed class BundledExchange
{
    private readonly ThreadGroup _threadGroup;
    private readonly IExchange _exchange;
    private readonly List<(double[] Own, ArraySegment<double> Bundled)>[] _outgoing;
    private readonly List<(double[] Own, ArraySegment<double> Bundled)>[] _incoming;
    private readonly Mailbox[] _packed;
    private readonly Mailbox _arrived = new(0);

    /// <param name="transfers">For each thread, those with workers of other ranks.</param>
    public BundledExchange(ICommunicator ranks, ThreadGroup threadGroup, Transfer[][] transfers)
    {
        _threadGroup = threadGroup;
        _outgoing = Array.ConvertAll(transfers, _ => new List<(double[], ArraySegment<double>)>());
        _incoming = Array.ConvertAll(transfers, _ => new List<(double[], ArraySegment<double>)>());
        _packed = Array.ConvertAll(transfers, _ => new Mailbox(0));

        // Both ends order a bundle by sender, then by receiver.
        _exchange = ranks.CreateExchange([..
            from thread in Enumerable.Range(0, transfers.Length)
            from transfer in transfers[thread]
            group (Thread: thread, transfer.Peer, transfer.Send, transfer.Receive) by transfer.Peer / transfers.Length into links
            select new Transfer(
                links.Key,
                Bundle([.. from link in links orderby link.Thread, link.Peer select (link.Thread, link.Send)], _outgoing),
                Bundle([.. from link in links orderby link.Peer, link.Thread select (link.Thread, link.Receive)], _incoming))]);
    }

    public void Start(int thread, long round)
    {
        foreach ((double[] own, ArraySegment<double> bundled) in _outgoing[thread])
        {
            own.AsSpan().CopyTo(bundled);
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
        foreach ((double[] own, ArraySegment<double> bundled) in _incoming[thread])
        {
            bundled.AsSpan().CopyTo(own);
        }
    }

    private static double[] Bundle((int Thread, double[] Buffer)[] parts, List<(double[], ArraySegment<double>)>[] places)
    {
        double[] bundle = GC.AllocateArray<double>(parts.Sum(part => part.Buffer.Length), pinned: true);
        int start = 0;
        foreach ((int thread, double[] buffer) in parts)
        {
            places[thread].Add((buffer, new ArraySegment<double>(bundle, start, buffer.Length)));
            start += buffer.Length;
        }

        return bundle;
    }
}
