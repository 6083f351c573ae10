using LatticeWV.Lattices;
using LatticeWV.Models.Nonlocal;
using LatticeWV.Solvers;

namespace LatticeWV.Models.Stephanov;

/// <summary>
/// Stephanov's chiral random matrix model, with one flavour at zero temperature:
/// S = n tr X†X − nμ² − ln det [[m, iX + μ], [iX† + μ, m]], for a complex n × n matrix X.
/// </summary>
/// <remarks>
/// A configuration has the shape [2, n, n]: Re X, then Im X. The observables are density = (1/2n) ∂ln Z/∂μ and
/// condensate = (1/2n) ∂ln Z/∂m.
/// </remarks>
public sealed class StephanovModel : Model
{
    private const int LargestSize = 4096;

    /// <summary>Creates the model.</summary>
    /// <param name="size">n.</param>
    /// <param name="mass">m.</param>
    /// <param name="mu">The chemical potential μ.</param>
    /// <exception cref="ArgumentException">A parameter is not allowed.</exception>
    public StephanovModel(int size, double mass, double mu)
    {
        ParameterProblems.ThrowIfAny(Problems([size], mass, mu), extents: nameof(size));
        (Extents, Size, Mass, Mu) = ([size, size], size, mass, mu);
    }

    /// <inheritdoc/>
    public override IReadOnlyList<int> Extents { get; }

    /// <inheritdoc/>
    public override int Components => 2;

    /// <inheritdoc/>
    public override IReadOnlyList<Observable> Observables { get; } = [new("density"), new("condensate")];

    /// <inheritdoc/>
    public override bool IsReal => Mu == 0;

    internal override long BytesPerStage => StephanovExpansion.Matrices * ComplexMatrix.BytesFor(Size, Size);

    internal int Size { get; }

    internal double Mass { get; }

    internal double Mu { get; }

    /// <summary>Everything that is wrong with these parameters.</summary>
    internal static IEnumerable<(string Parameter, string Cause)> Problems(IReadOnlyList<int> extents, double mass, double mu)
    {
        if (extents is not [>= 1 and <= LargestSize])
        {
            yield return (nameof(extents), $"must be one number from 1 to {LargestSize}: the size n of the matrix");
        }

        foreach (var problem in ParameterProblems.OfMassAndMu(mass, mu))
        {
            yield return problem;
        }
    }

    internal override LatticeAction Bind(Lattice lattice)
    {
        var variations = new StephanovExpansion.Variations(new(Size), new(Size), new(Size), new(Size), new(Size));
        return new NonlocalAction(lattice, () => new StephanovExpansion(this, variations));
    }
}
