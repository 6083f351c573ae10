using LatticeWV.Lattices;

namespace LatticeWV.Geometries;

/// <summary>
/// The space in which configurations live, on one worker's part of the lattice. A configuration is a point and no vector:
/// it is never added to, and moves only by <see cref="Move"/>. Vectors are tangent at a point, and measured by <see cref="Dot"/>.
/// Collective.
/// </summary>
internal abstract class Geometry(Lattice lattice)
{
    public Lattice Lattice => lattice;

    /// <summary>The point of the real surface that the step Re u leads to from x.</summary>
    public abstract void Move(Field x, Field u, Field moved);

    /// <summary>The point of the real surface that is nearest to z. They may be one field.</summary>
    public abstract void NearestReal(Field z, Field x);

    /// <summary>A random point of the real surface, at about this distance from the origin in each variable.</summary>
    public abstract void DrawPoint(RandomStream random, double spread, Field x);

    /// <summary>Draws a vector from exp(−⟨π, π⟩/2).</summary>
    public abstract void DrawMomentum(RandomStream random, Field pi);

    /// <summary>The paper's ⟨a, b⟩.</summary>
    public abstract double Dot(Field a, Field b);

    /// <summary>What the potential gains where the integral's measure is not the metric's own, as the Haar measure is not.</summary>
    public virtual double MeasureTerm(Field z) => 0;

    /// <summary>The gradient of Re S and of <see cref="MeasureTerm"/>, given the flow's field ξ, which is that of Re S.</summary>
    /// <returns>ξ itself or, with the sum written in it, the spare field.</returns>
    public virtual Field Gradient(Field z, Field xi, Func<Field> spare) => xi;
}
