namespace LatticeWV.Lattices;

/// <summary>Fields that are borrowed one by one and handed back together.</summary>
internal sealed class Workspace(Lattice lattice) : IDisposable
{
    private readonly Stack<Field> _taken = [];

    public Lattice Lattice => lattice;

    /// <summary>A field with arbitrary contents.</summary>
    public Field Take()
    {
        _taken.Push(lattice.Borrow());
        return _taken.Peek();
    }

    /// <summary>Hands back every field. The workspace can be used again.</summary>
    public void Dispose()
    {
        while (_taken.TryPop(out Field? taken))
        {
            taken.Dispose();
        }
    }
}
