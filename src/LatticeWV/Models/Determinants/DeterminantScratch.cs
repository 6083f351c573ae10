using LatticeWV.Solvers;

namespace LatticeWV.Models.Determinants;

/// <summary>What one thread's determinants of a fermion share, as none needs it between calls. Each part is made on first use.</summary>
internal sealed class DeterminantScratch(LatticeFermion fermion)
{
    public ComplexMatrix Work { get; } = new(fermion.Sites);

    public MatrixPool Pool { get; } = new(fermion.Sites);

    /// <summary>δφ, with a row for each slice.</summary>
    public ComplexMatrix Direction { get; } = new(fermion.Slices, fermion.Sites);

    /// <summary>A matrix for each stretch, by its index.</summary>
    public ComplexMatrix?[] Carried { get; } = new ComplexMatrix?[4 * fermion.Slices];

    /// <summary>Γ(l, m), at [l, m].</summary>
    public ComplexMatrix[,] Propagators => field ??= new ComplexMatrix[fermion.Slices, fermion.Slices];

    public ComplexMatrix Hessian => field ??= new ComplexMatrix(fermion.Slices * fermion.Sites);

    /// <summary>For values that need no derivatives.</summary>
    public FermionDeterminant Determinant => field ??= new FermionDeterminant(fermion);
}
