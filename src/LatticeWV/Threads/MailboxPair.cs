using LatticeWV.Lattices;

namespace LatticeWV.Threads;

/// <summary>Carries a transfer through two mailboxes. Its messages are written and read where they lie, which saves two copies.</summary>
internal sealed unsafe class MailboxPair
{
    private readonly Mailbox _outbox;

    public MailboxPair(Transfer transfer, Mailbox outbox, Mailbox inbox)
    {
        (Transfer, _outbox, Inbox) = (transfer, outbox, inbox);
        Open(round: 0);
    }

    public Transfer Transfer { get; }

    public Mailbox Inbox { get; }

    public void Post(long round) => _outbox.Post(round, []);

    /// <summary>Once a round has arrived, shows it to the transfer, with the room for the next.</summary>
    public void Open(long round) => Transfer.Redirect(_outbox.Values(round + 1), Inbox.Values(round));
}
