using System.Runtime.InteropServices;
using LatticeWV.Lattices;
using LatticeWV.Models.AutoDiff;
using LatticeWV.Models.Nonlocal;

namespace LatticeWV.Models;

/// <summary>
/// A model of your own, of which you write the action and the observables. The gradient and the Hessian come from automatic
/// differentiation, at a constant times the action's cost.
/// </summary>
/// <remarks>
/// Many threads call one model at once, so its methods must not change it: take work space from <c>stackalloc</c>.
/// At a singularity return what the arithmetic gives, and do not throw: a result that is not finite is a failed step.
/// </remarks>
public abstract class AutoDiffModel : Model
{
    /// <summary>S(z), for the weight exp(−S). Its imaginary part matters modulo 2π only.</summary>
    /// <param name="z">The complexified variables, in the order [component, extents...].</param>
    public abstract T Action<T>(ReadOnlySpan<T> z)
        where T : unmanaged, IComplexNumber<T>;

    /// <summary>Works out the observables, as holomorphic functions of z.</summary>
    /// <param name="z">The complexified variables.</param>
    /// <param name="values">Gets one value for each of <see cref="Model.Observables"/>.</param>
    public abstract void Observe<T>(ReadOnlySpan<T> z, Span<T> values)
        where T : unmanaged, IComplexNumber<T>;

    /// <summary>ln det of a matrix, on some branch, by elimination with row pivoting.</summary>
    /// <param name="matrix">The n² elements, row by row. They are overwritten.</param>
    /// <exception cref="ArgumentException">The number of elements is not a square.</exception>
    protected static T LogDeterminant<T>(Span<T> matrix)
        where T : unmanaged, IComplexNumber<T>
    {
        int n = (int)Math.Sqrt(matrix.Length);
        return n * n == matrix.Length
            ? Elimination.LogDeterminant(matrix, n)
            : throw new ArgumentException($"{matrix.Length} elements do not make a square matrix", nameof(matrix));
    }

    // The length of a tape is known only once it has been recorded.
    internal sealed override long BytesPerStage
    {
        get
        {
            var expansion = new TapedExpansion(this, (int)Variables, new Tape.Scratch());
            expansion.MoveTo([.. Enumerable.Range(1, (int)Variables).Select(i => new Complex(0.1 * Math.Sin(i), 0))]);
            return expansion.Bytes;
        }
    }

    internal sealed override LatticeAction Bind(Lattice lattice)
    {
        var scratch = new Tape.Scratch();
        return new NonlocalAction(lattice, () => new TapedExpansion(this, (int)lattice.Variables, scratch));
    }

    private sealed class TapedExpansion(AutoDiffModel model, int variables, Tape.Scratch scratch) : Expansion
    {
        private readonly Tape _tape = new(variables, scratch);
        private readonly Complex[] _gradient = new Complex[variables];
        private Complex[] _z = [];

        public override long Bytes => _tape.Bytes;

        public override void MoveTo(Complex[] z) => _tape.Differentiate(model, _z = z, _gradient);

        public override Complex Value() => model.Action<PlainNumber>(Plain(_z)).Value;

        public override void Gradient(Span<Complex> gradient) => _gradient.CopyTo(gradient);

        public override void HessianTimes(ReadOnlySpan<Complex> v, Span<Complex> product) => _tape.HessianTimes(v, product);

        public override double StabilisationError() => _tape.StabilisationError();

        public override void Observe(Span<Complex> values)
        {
            values.Clear();
            model.Observe<PlainNumber>(Plain(_z), Plain(values));
        }

        private static Span<PlainNumber> Plain(Span<Complex> values) => MemoryMarshal.Cast<Complex, PlainNumber>(values);
    }
}
