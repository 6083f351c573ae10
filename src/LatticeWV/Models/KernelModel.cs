using LatticeWV.Lattices;
using LatticeWV.Models.Nonlocal;

namespace LatticeWV.Models;

/// <summary>
/// A model of your own, with derivatives that you write. <c>latticewv check</c> tests them against the action.
/// Vectors are in the order [component, extents...], results start as zeros, and nothing is conjugated.
/// </summary>
/// <remarks>
/// Many threads call one model at once, so its methods must not change it: take work space from <c>stackalloc</c>.
/// At a singularity return what the arithmetic gives, and do not throw: a result that is not finite is a failed step.
/// </remarks>
public abstract class KernelModel : Model
{
    /// <summary>S(z), for the weight exp(−S). Its imaginary part matters modulo 2π only.</summary>
    public abstract Complex Action(ReadOnlySpan<Complex> z);

    /// <summary>Sets gradient[i] = ∂S/∂z[i].</summary>
    public abstract void Gradient(ReadOnlySpan<Complex> z, Span<Complex> gradient);

    /// <summary>Sets product[i] = Σ_j ∂²S/∂z[i]∂z[j] v[j].</summary>
    public abstract void HessianTimes(ReadOnlySpan<Complex> z, ReadOnlySpan<Complex> v, Span<Complex> product);

    /// <summary>Sets one value for each of <see cref="Model.Observables"/>, as holomorphic functions of z.</summary>
    public abstract void Observe(ReadOnlySpan<Complex> z, Span<Complex> values);

    internal sealed override LatticeAction Bind(Lattice lattice) => new NonlocalAction(lattice, () => new KernelExpansion(this));

    private sealed class KernelExpansion(KernelModel model) : Expansion
    {
        private Complex[] _z = [];

        public override long Bytes => 0;

        public override void MoveTo(Complex[] z) => _z = z;

        public override Complex Value() => model.Action(_z);

        public override void Gradient(Span<Complex> gradient) => model.Gradient(_z, Cleared(gradient));

        public override void HessianTimes(ReadOnlySpan<Complex> v, Span<Complex> product) => model.HessianTimes(_z, v, Cleared(product));

        public override void Observe(Span<Complex> values) => model.Observe(_z, Cleared(values));

        private static Span<Complex> Cleared(Span<Complex> values)
        {
            values.Clear();
            return values;
        }
    }
}
