namespace LatticeWV.Models.Local.Compiled;

/// <summary>
/// The constants of a pass, a vector each.
/// Given many as literals, the JIT fills its registers with them and spills the rest.
/// </summary>
internal sealed unsafe class LiteralTable
{
    private const int MostInRegisters = 16;

    public readonly Vector<double>* Vectors;

    private readonly PinnedMemory _memory = new();
    private readonly Dictionary<double, int> _indices;

    public LiteralTable(IEnumerable<double> values)
    {
        _indices = values.Distinct().Index().ToDictionary(one => one.Item, one => one.Index);
        Vectors = _memory.Allocate<Vector<double>>(_indices.Count);
        foreach ((double value, int index) in _indices)
        {
            Vectors[index] = new Vector<double>(value);
        }
    }

    public bool FitsInRegisters => _indices.Count <= MostInRegisters;

    public int IndexOf(double value) => _indices[value];
}
