using LatticeWV.Lattices;
using LatticeWV.Solvers;

namespace LatticeWV.Flows;

/// <summary>
/// E = ∂z/∂x at the end of a path. As a map of complex vectors it is the paper's A, since F(i y) = i E y. Collective.
/// </summary>
internal abstract class Jacobian(FlowPath path) : ILinearMap
{
    public FlowPath Path => path;

    /// <summary>Follows the path, after it has been traced anew.</summary>
    public abstract void Refresh();

    /// <summary>v = E v₀ for a real v₀. They may be one field.</summary>
    public virtual void Push(Field v0, Field v) => path.Push(v0, v);

    /// <summary>The coordinates of w = A w₀ = E Re w₀ + i E Im w₀.</summary>
    public void Apply(Field argument, Field result)
    {
        using Field normal = argument.Lattice.Borrow();
        argument.Split(result, normal);
        Push(result, result);
        Push(normal, normal);
        result.Add(Complex.ImaginaryOne, normal);
        ToCoordinates(result);
    }

    /// <summary>Solves A w₀ = w, and leaves w's coordinates in its place. Returns false if that fails.</summary>
    public abstract bool Solve(Field w, Field w0);

    /// <summary>w₀ ≈ A⁻¹ w, as cheaply as can be.</summary>
    public virtual bool Estimate(Field w, Field w0) => Solve(w, w0);

    /// <summary>Whether <see cref="Estimate"/> overshoots so far in some direction that an iteration may fail for that alone.</summary>
    public virtual bool IsEstimatePoor() => false;

    /// <summary>w₀ ≈ A⁻¹ w, to some percent in every direction.</summary>
    public virtual bool EstimateClosely(Field w, Field w0) => Solve(w, w0);

    /// <summary>At the end of the path.</summary>
    protected void ToCoordinates(Field w) => path.Geometry.ToCoordinates(path.End, w);
}
