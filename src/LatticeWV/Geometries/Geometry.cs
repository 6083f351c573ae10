using LatticeWV.Lattices;

namespace LatticeWV.Geometries;

/// <summary>
/// The space in which configurations live, on one worker's part of the lattice. A configuration is a point and no vector:
/// it is never added to, and moves only by <see cref="Move"/>. Vectors are tangent at a point, and measured by <see cref="Dot"/>.
/// Collective.
/// </summary>
/// <remarks>
/// The space may be a curved surface within that of the fields. A vector then also has coordinates, in a basis that is tangent to the
/// real surface where the point is real. Steps, and the arguments of the Jacobian, are coordinates. In flat space the two are one.
/// </remarks>
internal abstract class Geometry(Lattice lattice)
{
    public Lattice Lattice => lattice;

    /// <summary>Whether vectors differ from their coordinates.</summary>
    public virtual bool IsCurved => false;

    /// <summary>How many of a site's components are coordinates. The rest follow them, and are ignored or set to zero.</summary>
    public virtual int Coordinates => lattice.Components;

    /// <summary>A, which turns the derivative of a function into its gradient. Null for the identity.</summary>
    public virtual HoppingPolynomial? InverseMetric => null;

    /// <summary>Of a lattice that is small enough for dense matrices. The coordinates are the first so many of a whole vector.</summary>
    public int Dimension => checked((int)(Coordinates * lattice.Volume));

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

    /// <summary>The length against which an error of the point z counts as large.</summary>
    public virtual double SizeOf(Field z) => z.Norm();

    /// <summary>Replaces coordinates by the vector that they stand for at z.</summary>
    public virtual void ToVector(Field z, Field v)
    {
    }

    /// <summary>Replaces w by the coordinates of what <see cref="DropNormal"/> leaves of it.</summary>
    public virtual void ToCoordinates(Field z, Field w)
    {
    }

    /// <summary>Takes out of w what is normal to the whole complex space at z.</summary>
    public virtual void DropNormal(Field z, Field w)
    {
    }

    /// <summary>Brings back into the space a point that the steps of a flow have led a little out of it.</summary>
    public virtual void Retract(Field z)
    {
    }

    /// <summary>Applies the derivative of <see cref="Retract"/> at such a point.</summary>
    public virtual void RetractVector(Field strayed, Field v)
    {
    }

    /// <summary>The covector of v, whose plain inner product with any w is ⟨w, v⟩.</summary>
    /// <returns>v itself or, with the result written in it, the spare field.</returns>
    public virtual Field Lower(Field v, Func<Field> spare) => v;

    /// <summary>Applies the transpose of that derivative, in the plain real inner product.</summary>
    public virtual void RetractCovector(Field strayed, Field p)
    {
    }

    /// <summary>A part of z whose square norm is least on the real surface, and has twice that part as its gradient.</summary>
    public abstract void Height(Field z, Field part);

    /// <summary>What the potential gains where the integral's measure is not the metric's own, as the Haar measure is not.</summary>
    public virtual double MeasureTerm(Field z) => 0;

    /// <summary>The gradient of Re S and of <see cref="MeasureTerm"/>, given the flow's field ξ, which is that of Re S.</summary>
    /// <returns>ξ itself or, with the sum written in it, the spare field.</returns>
    public virtual Field Gradient(Field z, Field xi, Func<Field> spare) => xi;
}
