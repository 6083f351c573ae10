using LatticeWV.Lattices;

namespace LatticeWV.Geometries;

/// <summary>R^N within C^N, with ⟨a, b⟩ = Re a†b: the paper's setting.</summary>
internal class FlatGeometry(Lattice lattice) : Geometry(lattice)
{
    /// <summary>The components that are angles.</summary>
    public IReadOnlyList<int> Angles { get; init; } = [];

    public override void Move(Field x, Field u, Field moved) => moved.SetRealPartOfSum(x, u);

    public override void NearestReal(Field z, Field x) => x.SetRealPart(z);

    public override void DrawPoint(RandomStream random, double spread, Field x)
    {
        random.FillGaussian(x);
        x.SetRealPart(x);
        x.Set(spread, x);
    }

    public override void DrawMomentum(RandomStream random, Field pi) => random.FillGaussian(pi);

    public override void Height(Field z, Field part)
    {
        part.SetImaginaryPart(z);
        part.MultiplyByI();
    }

    public override double Dot(Field a, Field b) => a.Dot(b);

    /// <summary>|z|, where an angle counts as one radian however far it has wound up.</summary>
    public override double SizeOf(Field z)
    {
        using Field reduced = Lattice.Borrow();
        reduced.Set(z);
        foreach (int component in Angles)
        {
            for (int site = 0; site < Lattice.Layout.Sites; site++)
            {
                reduced[component, site] = 1;
            }
        }

        return reduced.Norm();
    }
}
