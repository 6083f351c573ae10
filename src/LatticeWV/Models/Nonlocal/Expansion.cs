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

    /// <summary>The observables of an action. A part of an action has none.</summary>
    public virtual void Observe(Span<Complex> values)
    {
    }

    /// <summary>The relative error that long products of matrices have left in the results, as far as they can tell.</summary>
    public virtual double StabilisationError() => 0;
}

/// <summary>A function that a tape can call.</summary>
internal interface IExpandable
{
    /// <summary>Of a derivative, in the unit of <see cref="Model.SweepCost"/> times variables.</summary>
    double Work { get; }

    Expansion NewExpansion();
}
