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
    // The radius of Derivative's circle is this share of the parameter, or of the least size, over the number of variables.
    // It is made smaller if S changes by more than the last number.
    private const double RelativeRadius = 1e-3, LeastSize = 0.01, LargestChange = 0.01;

    // The parameter that Derivative is moving on this thread, by how much, and the value that the action has given it.
    [ThreadStatic]
    private static (string? Name, Complex Shift, Complex? Value) _moved;

    /// <summary>S(z), for the weight exp(−S). Its imaginary part matters modulo 2π only.</summary>
    public abstract Complex Action(ReadOnlySpan<Complex> z);

    /// <summary>Sets gradient[i] = ∂S/∂z[i].</summary>
    public abstract void Gradient(ReadOnlySpan<Complex> z, Span<Complex> gradient);

    /// <summary>Sets product[i] = Σ_j ∂²S/∂z[i]∂z[j] v[j].</summary>
    public abstract void HessianTimes(ReadOnlySpan<Complex> z, ReadOnlySpan<Complex> v, Span<Complex> product);

    /// <summary>Sets one value for each of <see cref="Model.Observables"/>, as holomorphic functions of z.</summary>
    public abstract void Observe(ReadOnlySpan<Complex> z, Span<Complex> values);

    /// <summary>For <see cref="Action"/>: a constant with a name, by which <see cref="Derivative"/> can differentiate.</summary>
    protected static Complex Parameter(string name, Complex value) =>
        name == _moved.Name ? (_moved.Value = value).Value + _moved.Shift : value;

    /// <inheritdoc cref="AutoDiffModel.Derivative"/>
    /// <remarks>It takes six calls of the action, and is good to about eight digits.</remarks>
    protected Complex Derivative(ReadOnlySpan<Complex> z, string parameter)
    {
        try
        {
            _moved = (parameter, 0, null);
            (Complex action, Complex sum) = (Action(z), 0);
            Complex value = _moved.Value
                ?? throw new ArgumentException($"for a derivative by {parameter}, the Action must use Parameter(\"{parameter}\", value)");

            // Cauchy's formula on four points, for exp(−S), which unlike S has neither branches nor poles.
            _moved.Shift = RelativeRadius * Math.Max(value.Magnitude, LeastSize) / z.Length;
            _moved.Shift *= Math.Min(1, LargestChange / Complex.Log(Complex.Exp(action - Action(z))).Magnitude);
            for (int point = 0; point < 4; point++, _moved.Shift *= Complex.ImaginaryOne)
            {
                sum += Complex.Exp(action - Action(z)) / (4 * _moved.Shift);
            }

            return sum * Components / z.Length;
        }
        finally
        {
            _moved = default;
        }
    }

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
