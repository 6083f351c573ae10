using LatticeWV.Lattices;
using LatticeWV.Models;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<System.Numerics.Complex>;

namespace LatticeWV.Checking;

/// <summary>Tests that links stay in their groups, and that the action and the flow respect gauge transformations.</summary>
internal sealed class LinkChecks(LinkModel model, TrialPoint point)
{
    private const double Limit = 1e-10;

    private const string Fault = "This is a fault of LatticeWV: please report it with the input.";

    private const string NotInvariant = "The action changes under a gauge transformation. Look at the order of the links in each loop, "
        + "and for a missing Inverse. If it is meant to change, override IsGaugeInvariant.";

    public IEnumerable<Finding> Run()
    {
        using Field z = point.Lattice.Borrow();
        point.Dynamics.Flow.Run(point.X, point.T, z);
        Matrix one = Matrix.Build.DenseIdentity(model.Colours);
        double unitarity = Links(point.X).Max(x => (x.ConjugateTranspose() * x - one).FrobeniusNorm());
        yield return Finding.Within("unitary links", "|x†x - 1| after thermalisation", unitarity, Limit, Fault);
        double determinant = Links(point.X).Concat(Links(z)).Max(u => (u.Determinant() - 1).Magnitude);
        yield return Finding.Within("unit determinant", "|det U - 1| before and after the flow", determinant, Limit, Fault);
        if (!model.IsGaugeInvariant)
        {
            yield break;
        }

        using Field gauge = point.Lattice.Borrow(), image = point.Lattice.Borrow(), flowed = point.Lattice.Borrow();
        point.Dynamics.Frame.Geometry.DrawPoint(default, spread: Math.PI, gauge);
        Transform(point.X, gauge, image);
        point.Dynamics.Flow.Run(image, point.T, flowed);
        Transform(z, gauge, image);
        Complex action = point.Action.Value(z), change = point.Action.Value(image) - action;
        double size = double.Hypot(change.Real, Math.IEEERemainder(change.Imaginary, Math.Tau)) / (action.Magnitude + z.Lattice.Volume);
        yield return Finding.Within("gauge invariance", "change of S", size, Limit, NotInvariant);
        yield return Finding.Within("gauge covariance", "of the flow", flowed.DistanceTo(image) / image.Norm(), Limit, NotInvariant);
    }

    private IEnumerable<Matrix> Links(Field z) =>
        from site in Enumerable.Range(0, z.Lattice.Layout.Sites) from link in Enumerable.Range(0, model.Links) select At(z, site, link);

    private Matrix At(Field z, int site, int link) =>
        Matrix.Build.Dense(model.Colours, model.Colours, (row, column) => z[Component(link, row, column), site]);

    private int Component(int link, int row, int column) => model.Shape.FirstElement(link) + row * model.Colours + column;

    // U_ν(x) → g(x) U_ν(x) g(x + ν)†, with the first link of each site of a field for g.
    private void Transform(Field z, Field gauge, Field image)
    {
        Box box = z.Lattice.Box;
        image.Set(z);
        for (int site = 0; site < box.Volume; site++)
        {
            for (int nu = 0; nu < Math.Min(model.Links, box.Size.Length); nu++)
            {
                int position = box.Coordinate(site, nu), next = site + ((position + 1) % box.Size[nu] - position) * box.Stride(nu);
                Matrix link = At(gauge, site, 0) * At(z, site, nu) * At(gauge, next, 0).ConjugateTranspose();
                foreach ((int row, int column, Complex value) in link.EnumerateIndexed())
                {
                    image[Component(nu, row, column), site] = value;
                }
            }
        }
    }
}
