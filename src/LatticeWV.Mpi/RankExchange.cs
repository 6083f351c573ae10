using LatticeWV.Lattices;
using LatticeWV.Threads;

namespace LatticeWV.Mpi;

/// <summary>
/// One rank's side of an exchange: by mailboxes with the ranks that share its memory, and by messages with the rest. Within a node
/// MPI takes several times as long as the copy itself, and longer than a sweep of a small box.
/// </summary>
internal sealed class RankExchange : IExchange
{
    // Longer messages would fill a node's shared memory, and matter little beside the sweep of so large a box.
    private const int MostDoubles = 1 << 16;

    // Ranks may outnumber their cores, so one soon yields.
    private const int Spins = 64;

    private readonly MpiCommunicator _ranks;
    private readonly MailboxPair[] _near;
    private readonly MpiExchange _far;
    private readonly Action _progress;
    private long _round;

    /// <summary>Collective with the peers.</summary>
    public RankExchange(MpiCommunicator ranks, IReadOnlyList<Transfer> transfers)
    {
        _ranks = ranks;
        _near = Connect([.. transfers.Where(SuitsMailbox)]);
        _far = new MpiExchange(ranks, [.. transfers.Except(_near.Select(pair => pair.Transfer))]);

        // A peer may be late because it waits for a message that this rank's MPI has yet to send.
        _progress = () => ranks.Library.Progress(ranks.Handle);
    }

    /// <summary>The peers that are reached without MPI.</summary>
    public int NearPeers => _near.Length;

    public void Start()
    {
        _round++;
        foreach (MailboxPair pair in _near)
        {
            pair.Post(_round);
        }

        _far.Start();
    }

    public void Finish()
    {
        _far.Finish();
        using WaitCounter.Wait wait = _ranks.Library.Waits.Begin();
        foreach (MailboxPair pair in _near)
        {
            pair.Inbox.Await(_round, Spins, _progress);
            pair.Open(_round);
        }
    }

    // Both ends agree on it. What goes one way only is a part of a file, and is sent once.
    private static bool SuitsMailbox(Transfer transfer) =>
        transfer is { Send.Length: > 0 and <= MostDoubles, Receive.Length: > 0 and <= MostDoubles };

    // A pair has mailboxes if each has made one and opened the other's.
    private MailboxPair[] Connect(Transfer[] transfers)
    {
        // The peers meet first, or a job that was killed while one waited would leave its files behind.
        _ = Swap(transfers, _ => [0]);
        MailboxFile[] files = [.. transfers.Select(transfer => new MailboxFile(transfer.Send.Length))];
        double[][] names = Swap(transfers, i => files[i].Name);
        Mailbox?[] inboxes = [.. transfers.Select((transfer, i) => MailboxFile.TryOpen(names[i], transfer.Receive.Length))];
        bool IsReady(int i) => files[i].Outbox is not null && inboxes[i] is not null;
        double[][] isPeerReady = Swap(transfers, i => [IsReady(i) ? 1 : 0]);
        Array.ForEach(files, file => file.Dispose());
        return
        [
            .. from i in Enumerable.Range(0, transfers.Length)
               where IsReady(i) && isPeerReady[i] is [1]
               select new MailboxPair(transfers[i], files[i].Outbox!, inboxes[i]!),
        ];
    }

    // Tells each peer a few numbers, and returns as many from each.
    private double[][] Swap(Transfer[] transfers, Func<int, double[]> wordFor)
    {
        Transfer[] words = [.. transfers.Select((transfer, i) => Word(transfer.Peer, wordFor(i)))];
        var exchange = new MpiExchange(_ranks, words);
        exchange.Start();
        exchange.Finish();
        return [.. words.Select(word => word.Receive)];

        static Transfer Word(int peer, double[] values)
        {
            var word = Transfer.Pinned(peer, values.Length, values.Length);
            values.CopyTo(word.Send, 0);
            return word;
        }
    }
}
