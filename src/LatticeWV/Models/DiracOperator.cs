using LatticeWV.Models.Fermions;

namespace LatticeWV.Models;

/// <summary>
/// A matrix D(x, y) between the sites of the lattice, of which you give the blocks at one site x. Blocks at one place add up.
/// A hop across the end of time gets a factor −1 by itself, so fermions are antiperiodic in time and periodic in space.
/// </summary>
/// <typeparam name="T">The number type.</typeparam>
public sealed class DiracOperator<T>
    where T : unmanaged, IComplexNumber<T>
{
    internal DiracOperator()
    {
    }

    internal List<(Leg Leg, FermionBlock<T> Block)> Blocks { get; } = [];

    internal BlockShape Shape => Blocks.Aggregate(BlockShape.Number, (shape, one) => shape.With(one.Block.Shape));

    /// <summary>Adds a block to D(x, x).</summary>
    public void OnSite(FermionBlock<T> block) => Blocks.Add((Leg.OnSite, block));

    /// <summary>Adds the two blocks of the link from x to x + ν.</summary>
    /// <param name="direction">ν, which is 0 for time.</param>
    /// <param name="forward">For D(x, x + ν). In a gauge theory it holds U_ν(x).</param>
    /// <param name="backward">For D(x + ν, x). In a gauge theory it holds U_ν(x)⁻¹.</param>
    public void Hop(int direction, FermionBlock<T> forward, FermionBlock<T> backward) =>
        Blocks.AddRange((new Leg(direction, 1), forward), (new Leg(direction, -1), backward));

    /// <summary>Every element of every block, for a fermion of this shape.</summary>
    internal IEnumerable<(Position Position, T Value)> Elements(BlockShape shape) =>
        from one in Blocks
        from row in Enumerable.Range(0, shape.Order)
        from column in Enumerable.Range(0, shape.Order)
        select (new Position(one.Leg, row, column), one.Block.At(shape, row, column));
}
