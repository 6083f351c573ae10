namespace LatticeWV.Lattices;

/// <summary>What goes to and comes from one peer. Both buffers are pinned, and each is as long as its counterpart at the peer.</summary>
internal sealed unsafe class Transfer(int peer, double[] send, double[] receive)
{
    private double* _outgoing, _incoming;

    public int Peer => peer;

    public double[] Send => send;

    public double[] Receive => receive;

    /// <summary>Where the next message is to be written, all of it. Ask anew for each one.</summary>
    public Span<double> Outgoing => _outgoing is null ? send : new Span<double>(_outgoing, send.Length);

    /// <summary>Where the last message lies, until the next is started.</summary>
    public Span<double> Incoming => _incoming is null ? receive : new Span<double>(_incoming, receive.Length);

    /// <summary>With new buffers of these lengths.</summary>
    public static Transfer Pinned(int peer, int sent, int received) =>
        new(peer, GC.AllocateArray<double>(sent, pinned: true), GC.AllocateArray<double>(received, pinned: true));

    /// <summary>Lets memory that the peer shares take the place of the buffers.</summary>
    public void Redirect(double* outgoing, double* incoming)
    {
        _outgoing = outgoing;
        _incoming = incoming;
    }
}
