using LatticeWV.Lattices;

namespace LatticeWV.Mpi.Threads;

/// <summary>One thread's side of an exchange: by mailboxes with the threads of its rank, and by a <see cref="Relay"/> with the rest.</summary>
internal sealed class ThreadExchange : IExchange
{
    private readonly Crew _crew;
    private readonly int _thread;
    private readonly (Transfer Transfer, Mailbox Out, Mailbox In)[] _near;
    private readonly Relay? _relay;

    // Counted in the middle of an array, so that it shares no cache line with another thread's.
    private readonly long[] _rounds = new long[32];

    /// <summary>Collective over the threads of a rank.</summary>
    public ThreadExchange(ThreadCommunicator communicator, Crew crew, IReadOnlyList<Transfer> transfers)
    {
        (_crew, _thread) = (crew, communicator.Thread);
        int first = communicator.Rank - _thread;
        ILookup<bool, Transfer> isNear = transfers.ToLookup(transfer => transfer.Peer / communicator.Threads == communicator.Ranks.Rank);

        Dictionary<int, Mailbox>[] outboxes = communicator.Gather(isNear[true].ToDictionary(transfer => transfer.Peer, transfer => new Mailbox(transfer.Send.Length)));
        _near = [.. isNear[true].Select(transfer => (transfer, outboxes[_thread][transfer.Peer], outboxes[transfer.Peer - first][communicator.Rank]))];

        Transfer[][] far = communicator.Gather(isNear[false].ToArray());
        _relay = communicator.Gather(_thread == 0 && far.Any(own => own.Length > 0) ? new Relay(communicator.Ranks, crew, far) : null)[0];
    }

    public void Start()
    {
        long round = ++_rounds[16];
        foreach ((Transfer transfer, Mailbox outbox, _) in _near)
        {
            outbox.Post(round, transfer.Send);
        }

        _relay?.Start(_thread, round);
    }

    public void Finish()
    {
        long round = _rounds[16];
        _relay?.Finish(_thread, round);
        foreach ((Transfer transfer, _, Mailbox inbox) in _near)
        {
            _crew.Await(inbox, round);
            inbox.Read(round, transfer.Receive.Length).CopyTo(transfer.Receive);
        }
    }
}
