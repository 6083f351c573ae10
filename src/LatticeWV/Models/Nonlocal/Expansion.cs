using LatticeWV.Solvers;

namespace LatticeWV.Models.Nonlocal;

/// <summary>
/// A holomorphic function S to second order about one point z. What depends on z alone is worked out once for that point.
/// Nothing is conjugated, and at a singularity the results are not finite.
/// </summary>
internal abstract class Expansion
{
    /// <summary>About how much memory it keeps for its point.</summary>
    public abstract long Bytes { get; }

    /// <param name="z">Stays unchanged until the next move. For an action it is ordered [component, site].</param>
    public abstract void MoveTo(Complex[] z);

    /// <summary>S(z).</summary>
    public abstract Complex Value();

    /// <summary>∂S(z).</summary>
    public abstract void Gradient(Span<Complex> gradient);

    /// <summary>H(z) v.</summary>
    public abstract void HessianTimes(ReadOnlySpan<Complex> v, Span<Complex> product);

    /// <summary>H(z) times each row of a matrix.</summary>
    public virtual void HessianTimes(ComplexMatrix vectors, ComplexMatrix products)
    {
        for (int row = 0; row < vectors.Rows; row++)
        {
            HessianTimes(vectors.Row(row), products.Row(row));
        }
    }

    public abstract void Observe(Span<Complex> values);
}
