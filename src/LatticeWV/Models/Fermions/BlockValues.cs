using LatticeWV.Lattices;
using LatticeWV.Models.Local;
using LatticeWV.Models.Local.Compiled;

namespace LatticeWV.Models.Fermions;

/// <summary>
/// Works out the values that <see cref="BlockOperator"/>s read, on one worker's sites. Each result has no halo and arbitrary empty
/// lanes, and the next call of its method overwrites it. Collective.
/// </summary>
internal sealed class BlockValues(LocalKernels kernels, Lattice lattice)
{
    private readonly BoundKernel?[] _changes = new BoundKernel?[Enum.GetValues<StageKind>().Length];

    public Lattice Lattice => lattice;

    private BoundKernel Operators => field ??= new(kernels.BlockValues.Value, lattice);

    private BoundKernel Bilinears => field ??= new(kernels.BilinearValues.Value, lattice);

    /// <summary>Those of all Dirac operators at z.</summary>
    public Field OfOperators(Field z) => Operators.Evaluate(z);

    /// <summary>Those of all bilinears and mesons at z.</summary>
    public Field OfBilinears(Field z) => Bilinears.Evaluate(z);

    /// <summary>How <see cref="OfOperators"/> changes along the vector that a stage multiplies by the Hessian.</summary>
    public Field ChangeIn(Stage stage) =>
        (_changes[(int)stage.Kind] ??= new(kernels.BlockChanges[stage.Kind].Value, lattice)).Evaluate(stage.Background, stage.Input);
}
