using LatticeWV.Lattices;

namespace LatticeWV.Models.Fermions;

/// <summary>
/// One fermion's ln det D, without its power, on one worker's part of the lattice. It knows D through the values b_k(x) of
/// <see cref="BlockValues"/> alone. Collective. Where D is singular the results are not finite, and nothing throws.
/// </summary>
internal abstract class Determinant
{
    /// <summary>ln det D(z), on some branch.</summary>
    public abstract Complex Logarithm(Field z);

    /// <summary>
    /// Sets the components <see cref="Fermion.Values"/> of the weights to w_k(x) = ∂ln det D/∂b_k(x). That is the sum, over the
    /// entries that read b_k, of their factors times the transposed elements of D⁻¹.
    /// </summary>
    public abstract void Weights(Field z, Field weights);

    /// <summary>Sets the same components of the result to the change of the weights under a change of the values.</summary>
    /// <param name="cacheBytes">The memory in which it may keep what it has worked out at such backgrounds z.</param>
    public abstract void VaryWeights(Field z, Field changes, Field result, double cacheBytes);

    /// <summary>tr(D⁻¹B) over the whole lattice.</summary>
    /// <param name="values">Those that B reads.</param>
    public abstract Complex Trace(Field z, BlockOperator b, Field values);

    /// <summary>Sets the meson's correlator at each time, as <see cref="Measurements{T}.Meson"/> defines it.</summary>
    /// <param name="values">Those that its source and sink read.</param>
    public abstract void Correlate(Field z, Meson meson, Field values, Span<Complex> correlator);

    /// <inheritdoc cref="LatticeAction.StabilisationError"/>
    public virtual double StabilisationError(Field z) => 0;
}
