using LatticeWV.Lattices;

namespace LatticeWV.Cli.Bench;

/// <summary>Counts the reductions that pass through it.</summary>
internal sealed class CountingCommunicator(ICommunicator inner) : ICommunicator
{
    public int Rank => inner.Rank;

    public int Size => inner.Size;

    public long Reductions { get; private set; }

    public void Sum(Span<double> values)
    {
        Reductions++;
        inner.Sum(values);
    }

    public void Max(Span<double> values)
    {
        Reductions++;
        inner.Max(values);
    }

    public IExchange CreateExchange(IReadOnlyList<Transfer> transfers) => inner.CreateExchange(transfers);
}
