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

    /// <summary>Returns when what is incoming has arrived, and what is outgoing may be written anew.</summary>
    void Finish();
}
