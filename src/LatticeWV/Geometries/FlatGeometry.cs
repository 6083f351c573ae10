using LatticeWV.Lattices;

namespace LatticeWV.Geometries;

/// <summary>R^N within C^N, with ⟨a, b⟩ = Re a†b: the paper's setting.</summary>
internal class FlatGeometry(Lattice lattice) : Geometry(lattice)
{
    public override void Move(Field x, Field u, Field moved) => moved.SetRealPartOfSum(x, u);

    public override void NearestReal(Field z, Field x) => x.SetRealPart(z);

    public override void DrawPoint(RandomStream random, double spread, Field x)
    {
        random.FillGaussian(x);
        x.SetRealPart(x);
        x.Set(spread, x);
    }

    public override void DrawMomentum(RandomStream random, Field pi) => random.FillGaussian(pi);

    public override double Dot(Field a, Field b) => a.Dot(b);
}
