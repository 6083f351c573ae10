using LatticeWV.Lattices;
using LatticeWV.Mpi.Native;
using LatticeWV.Threads;

namespace LatticeWV.Mpi;

/// <summary>Ranks as workers. Only a rank's first thread may use it.</summary>
internal sealed unsafe class MpiCommunicator : ICommunicator
{
    public MpiCommunicator(MpiLibrary library, nint handle)
    {
        (Library, Handle) = (library, handle);
        (Rank, Size) = library.Place(handle);
    }

    public MpiLibrary Library { get; }

    public nint Handle { get; }

    public int Rank { get; }

    public int Size { get; }

    /// <summary>The ranks that give the same colour, in their present order. Collective.</summary>
    public MpiCommunicator Split(int colour) => new(Library, Library.Split(Handle, colour));

    /// <summary>The ranks that share this one's memory. Collective.</summary>
    public MpiCommunicator SplitByNode() => new(Library, Library.SplitByNode(Handle));

    public void Sum(Span<double> values) => Reduce(values, Reduction.Sum);

    public void Max(Span<double> values) => Reduce(values, Reduction.Max);

    /// <summary>Only the ranks that have transfers need take part.</summary>
    public IExchange CreateExchange(IReadOnlyList<Transfer> transfers) => new RankExchange(this, transfers);

    private void Reduce(Span<double> values, Reduction reduction)
    {
        using WaitCounter.Wait wait = Library.Waits.Begin();
        fixed (double* first = values)
        {
            Library.Reduce(Handle, first, values.Length, reduction);
        }
    }
}
