namespace LatticeWV.Lattices;

/// <summary>
/// The workers (threads, MPI ranks or both) that share a job. Every method is collective, allocates nothing
/// once warm, and gives every worker the same bits, so that all of them take the same branches.
/// </summary>
internal interface ICommunicator
{
    int Rank { get; }

    int Size { get; }

    /// <summary>Replaces each value by its sum over the workers.</summary>
    void Sum(Span<double> values);

    /// <summary>Replaces each value by its maximum over the workers. No value may be NaN.</summary>
    void Max(Span<double> values);

    /// <summary>Prepares a repeated exchange, with at most one transfer a peer and none with oneself. The peers do so too.</summary>
    IExchange CreateExchange(IReadOnlyList<Transfer> transfers);
}

/// <summary>A non-blocking exchange. A communicator has at most one under way, and no reduction meanwhile.</summary>
internal interface IExchange
{
    void Start();

    /// <summary>Returns when the receive buffers are full and the send buffers may be written again.</summary>
    void Finish();
}

/// <summary>What goes to and comes from one peer. Both buffers are pinned, and each is as long as its counterpart at the peer.</summary>
internal sealed record Transfer(int Peer, double[] Send, double[] Receive)
{
    /// <summary>With new buffers of these lengths.</summary>
    public static Transfer Pinned(int peer, int sent, int received) =>
        new(peer, GC.AllocateArray<double>(sent, pinned: true), GC.AllocateArray<double>(received, pinned: true));
}
