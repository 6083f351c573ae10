using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Sampling.Monitoring;

/// <summary>The Schwinger-Dyson identity of SU(N) links. Collective.</summary>
/// <remarks>
/// It takes v = Σ_a tr(T_a† U) T_a U = (U − tr U/N) U, whose divergence in the Haar measure is (N² − 1) tr U/N.
/// </remarks>
internal static class LinkIdentity
{
    /// <summary>(v·∂S − div v), over the links' degrees of freedom.</summary>
    public static Complex At(LinkModel model, LatticeAction action, Field z)
    {
        Lattice lattice = z.Lattice;
        using Field xi = lattice.Borrow();
        action.FlowVector(z, xi);
        Span<Complex> sum = [0];
        for (int site = 0; site < lattice.Layout.Sites; site++)
        {
            for (int link = 0; link < model.Links; link++)
            {
                sum[0] += OfLink(model.Shape, z, xi, site, first: model.Scalars + link * model.Shape.Elements);
            }
        }

        lattice.Communicator.Sum(sum);
        return sum[0] / ((double)lattice.Volume * model.Links * (model.Shape.Elements - 1));
    }

    private static Complex OfLink(LinkShape shape, Field z, Field xi, int site, int first)
    {
        int n = shape.Colours;
        Complex U(int row, int column) => z[first + row * n + column, site];
        Complex trace = 0, along = 0;
        for (int i = 0; i < n; i++)
        {
            trace += U(i, i);
        }

        for (int element = 0; element < shape.Elements; element++)
        {
            (int row, int column) = Math.DivRem(element, n);
            Complex v = -trace / n * U(row, column);
            for (int k = 0; k < n; k++)
            {
                v += U(row, k) * U(k, column);
            }

            along += v * Complex.Conjugate(xi[first + element, site]);
        }

        return along - (n * n - 1) * trace / n;
    }
}
