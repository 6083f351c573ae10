using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Models.Thirring;
using LatticeWV.Solvers;

namespace LatticeWV.Cli.Bench;

/// <summary>The Thirring model's action and gradient at a new complex point, against a dense inverse of half the size of D.</summary>
/// <param name="OpenBlasSeconds">Of zgetrf and zgetri. Null without OpenBLAS.</param>
internal sealed record DeterminantTiming(int[] Extents, double GradientSeconds, double HessianSeconds, double? OpenBlasSeconds)
{
    public double? Ratio => GradientSeconds / OpenBlasSeconds;

    /// <summary>On one worker.</summary>
    public static DeterminantTiming Measure(int[] extents)
    {
        var model = new StaggeredThirringModel(extents, mass: 0.1, g2: 0.25, mu: 0.6);
        Lattice lattice = model.CreateLattice();
        (LatticeAction action, ICommunicator alone) = (model.Bind(lattice), lattice.Communicator);
        using Field z = lattice.Borrow(), v = lattice.Borrow(), result = lattice.Borrow();
        default(RandomStream).FillGaussian(v);
        double gradient = alone.TypicalTime(() =>
        {
            z.Set(0.5, v);
            action.FlowVector(z, result);
            action.Value(z);
        });
        double hessian = alone.TypicalTime(() => action.ConjugateHessianTimes(z, v, result));
        double? dense = OpenBlas.IsPresent ? OfDenseInverse((int)lattice.Volume / 2, alone) : null;
        return new DeterminantTiming(extents, gradient, hessian, dense);
    }

    private static double OfDenseInverse(int order, ICommunicator alone)
    {
        // The inverse of an inverse takes as long, so the matrix needs no refilling.
        Complex[] matrix = [.. Enumerable.Range(0, order * order).Select(i => default(RandomStream).Uniform(i) - new Complex(0.5, 0.1))];
        (int[] pivots, var work) = (new int[order], new Complex[matrix.Length]);
        return alone.TypicalTime(() => OpenBlas.Invert(matrix, pivots, work));
    }
}
