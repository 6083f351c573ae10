namespace LatticeWV.Models;

/// <summary>The indices of a <see cref="FermionBlock{T}"/>. One that it lacks has the range 1.</summary>
internal readonly record struct BlockShape(int Spins, int Colours)
{
    public static BlockShape Number => new(1, 1);

    public int Order => Spins * Colours;

    /// <summary>The shape of a sum or a product.</summary>
    public BlockShape With(BlockShape other) => Spins == other.Spins || Math.Min(Spins, other.Spins) == 1
        ? new(Math.Max(Spins, other.Spins), Math.Max(Colours, other.Colours))
        : throw new ArgumentException($"a fermion's blocks must agree in spin, but one has {Spins} rows and another {other.Spins}");

    /// <summary>The row of this shape that stands for a row of a larger one.</summary>
    public int IndexOf(BlockShape larger, int row) => row / larger.Colours % Spins * Colours + row % larger.Colours % Colours;
}
