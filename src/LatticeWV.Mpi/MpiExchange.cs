using System.Runtime.CompilerServices;
using LatticeWV.Lattices;
using LatticeWV.Mpi.Native;

namespace LatticeWV.Mpi;

/// <summary>The part of a <see cref="RankExchange"/> that goes by non-blocking messages.</summary>
internal sealed unsafe class MpiExchange
{
    // MPI sends a message of under 4 kB at once. A longer one waits for a handshake, which moves only while both ranks
    // are inside MPI, and so overlaps with nothing. A few short messages are quicker.
    private const int EagerDoubles = 496, MostPieces = 8;

    private readonly MpiLibrary _library;
    private readonly nint _communicator;
    private readonly Message[] _receives, _sends;
    private readonly nint[] _requests;

    public MpiExchange(MpiCommunicator ranks, IReadOnlyList<Transfer> transfers)
    {
        (_library, _communicator) = (ranks.Library, ranks.Handle);
        _receives = [.. transfers.SelectMany(transfer => Cut(transfer.Peer, transfer.Receive))];
        _sends = [.. transfers.SelectMany(transfer => Cut(transfer.Peer, transfer.Send))];
        _requests = new nint[_receives.Length + _sends.Length];
    }

    public void Start()
    {
        int next = 0;
        foreach (Message message in _receives)
        {
            _requests[next++] = _library.Receive(_communicator, message.First, message.Length, message.Peer);
        }

        foreach (Message message in _sends)
        {
            _requests[next++] = _library.Send(_communicator, message.First, message.Length, message.Peer);
        }
    }

    public void Finish()
    {
        using WaitCounter.Wait wait = _library.Waits.Begin();
        foreach (nint request in _requests)
        {
            _library.Wait(request);
        }
    }

    // Both ends cut alike, and MPI keeps the messages between two ranks in order.
    private static IEnumerable<Message> Cut(int peer, double[] buffer)
    {
        int piece = buffer.Length <= MostPieces * EagerDoubles ? EagerDoubles : buffer.Length;
        for (int start = 0; start < buffer.Length; start += piece)
        {
            yield return new Message(peer, buffer, start, Math.Min(piece, buffer.Length - start));
        }
    }

    private readonly record struct Message(int Peer, double[] PinnedBuffer, int Start, int Length)
    {
        public double* First => (double*)Unsafe.AsPointer(ref PinnedBuffer[Start]);
    }
}
