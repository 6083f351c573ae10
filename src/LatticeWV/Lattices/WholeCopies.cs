namespace LatticeWV.Lattices;

/// <summary>
/// A small box spends much of its time on halos. Where a team has many tasks that do not depend on each other, it then shares out
/// the tasks instead of the sites, and each worker holds a copy of the whole lattice.
/// </summary>
internal static class WholeCopies
{
    private const int MostVariablesOfBox = 16384, MostVariablesOfCopy = 65536;

    public static bool Suit(Decomposition decomposition, int components) =>
        decomposition.Workers > 1
        && decomposition.BoxOf(0).Volume * components <= MostVariablesOfBox
        && Box.VolumeOf(decomposition.Extents) * components <= MostVariablesOfCopy;

    public static bool Suit(Lattice lattice) => Suit(lattice.Decomposition, lattice.Components);

    /// <summary>A field of the whole lattice that holds what the team's parts hold. Dispose of it. Collective.</summary>
    public static Field BorrowCopy(this Lattice whole, Field parts)
    {
        Complex[] values = parts.Gather();
        Field copy = whole.Borrow();
        copy.Scatter(values);
        return copy;
    }
}
