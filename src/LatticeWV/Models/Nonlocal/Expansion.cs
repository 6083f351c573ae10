namespace LatticeWV.Models.Nonlocal;

/// <summary>
/// An action to second order about one configuration z, whose vectors are ordered [component, site]. What depends on z
/// alone is worked out once, in <see cref="MoveTo"/>. Nothing is conjugated, and at a singularity the results are not finite.
/// </summary>
internal abstract class Expansion
{
    /// <summary>About how much memory it keeps for its point.</summary>
    public abstract long Bytes { get; }

    /// <param name="z">Stays unchanged until the next move.</param>
    public abstract void MoveTo(Complex[] z);

    /// <summary>S(z).</summary>
    public abstract Complex Value();

    /// <summary>∂S(z).</summary>
    public abstract void Gradient(Span<Complex> gradient);

    /// <summary>H(z) v.</summary>
    public abstract void HessianTimes(ReadOnlySpan<Complex> v, Span<Complex> product);

    public abstract void Observe(Span<Complex> values);
}
