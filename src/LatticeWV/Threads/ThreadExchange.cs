using LatticeWV.Lattices;

namespace LatticeWV.Threads;

/// <summary>One thread's side of an exchange: by mailboxes with the threads of its rank, and in bundles with the rest.</summary>
internal sealed class ThreadExchange : IExchange
{
    private readonly ThreadGroup _threadGroup;
    private readonly int _thread;
    private readonly MailboxPair[] _near;
    private readonly BundledExchange? _far;

    // Counted in the middle of an array, so that it shares no cache line with another thread's.
    private readonly long[] _rounds = new long[32];

    /// <summary>Collective over the threads of a rank.</summary>
    public ThreadExchange(ThreadCommunicator communicator, ThreadGroup threadGroup, IReadOnlyList<Transfer> transfers)
    {
        (_threadGroup, _thread) = (threadGroup, communicator.Thread);
        int first = communicator.Rank - _thread;
        ILookup<bool, Transfer> isNear = transfers.ToLookup(transfer => transfer.Peer / communicator.Threads == communicator.Ranks.Rank);

        Mailbox OutboxFor(Transfer transfer) => new(transfer.Send.Length);
        Dictionary<int, Mailbox>[] outboxes = communicator.Gather(isNear[true].ToDictionary(transfer => transfer.Peer, OutboxFor));
        Mailbox InboxFrom(int peer) => outboxes[peer - first][communicator.Rank];
        _near = [.. isNear[true].Select(transfer => new MailboxPair(transfer, outboxes[_thread][transfer.Peer], InboxFrom(transfer.Peer)))];

        Transfer[][] far = communicator.Gather(isNear[false].ToArray());
        bool createsBundles = _thread == 0 && far.Any(own => own.Length > 0);
        _far = communicator.Gather(createsBundles ? new BundledExchange(communicator.Ranks, threadGroup, far) : null)[0];
    }

    public void Start()
    {
        long round = ++_rounds[16];
        foreach (MailboxPair pair in _near)
        {
            pair.Post(round);
        }

        _far?.Start(_thread, round);
    }

    public void Finish()
    {
        long round = _rounds[16];
        _far?.Finish(_thread, round);
        foreach (MailboxPair pair in _near)
        {
            _threadGroup.Await(pair.Inbox, round);
            pair.Open(round);
        }
    }
}
