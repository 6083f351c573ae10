namespace LatticeWV.Lattices;

/// <summary>One worker on its own.</summary>
internal sealed class SoloCommunicator : ICommunicator, IExchange
{
    public static SoloCommunicator Instance { get; } = new();

    public int Rank => 0;

    public int Size => 1;

    public void Sum(Span<double> values)
    {
    }

    public void Max(Span<double> values)
    {
    }

    public IExchange CreateExchange(IReadOnlyList<Transfer> transfers) => this;

    public void Start()
    {
    }

    public void Finish()
    {
    }
}
