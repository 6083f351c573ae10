using System.Runtime.CompilerServices;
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
    [ThreadStatic]
    private static Tape? _ofParameters;

    private StrongBox<(long, double)>? _sampleTape;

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
        where T : unmanaged, IComplexNumber<T> => Elimination.LogDeterminant(matrix, OrderOf(matrix));

    /// <summary>Replaces a matrix by its inverse. That of a singular one is not finite.</summary>
    /// <param name="matrix">The n² elements, row by row.</param>
    /// <remarks>It is quick in <see cref="Observe"/>. In <see cref="Action"/> all its n³ steps are differentiated one by one.</remarks>
    /// <exception cref="ArgumentException">The number of elements is not a square.</exception>
    protected static void Invert<T>(Span<T> matrix)
        where T : unmanaged, IComplexNumber<T> => Elimination.Invert(matrix, OrderOf(matrix));

    /// <summary>For <see cref="Action"/>: a constant with a name, by which <see cref="Derivative"/> can differentiate.</summary>
    protected static T Parameter<T>(string name, Complex value)
        where T : unmanaged, IComplexNumber<T> =>
        typeof(T) == typeof(TapedNumber) ? Unsafe.BitCast<TapedNumber, T>(Tape.Parameter(name, value)) : value;

    /// <summary>For <see cref="Observe"/>: −(1/V) ∂S/∂p, whose expectation value is (1/V) ∂ln Z/∂p. V counts the sites.</summary>
    /// <param name="z">The complexified variables.</param>
    /// <param name="parameter">The name that the action gives p in <see cref="Parameter"/>.</param>
    /// <exception cref="ArgumentException">The action has no such parameter.</exception>
    /// <exception cref="NotSupportedException">It was called from the action.</exception>
    protected T Derivative<T>(ReadOnlySpan<T> z, string parameter)
        where T : unmanaged, IComplexNumber<T>
    {
        if (typeof(T) != typeof(PlainNumber))
        {
            throw new NotSupportedException("an action cannot depend on its own Derivative: use that in Observe only");
        }

        Complex slope = (_ofParameters ??= new Tape(1, new Tape.Scratch())).Slope(this, MemoryMarshal.Cast<T, Complex>(z), parameter)
            ?? throw new ArgumentException($"for a derivative by {parameter}, the Action must use Parameter<T>(\"{parameter}\", value)");
        return -slope * Components / z.Length;
    }

    internal sealed override long BytesPerStage => SampleTape.Bytes;

    internal sealed override double SweepCost => Math.Max(base.SweepCost, SampleTape.Work / Variables);

    // The length of a tape is known only once it has been recorded.
    private (long Bytes, double Work) SampleTape => (_sampleTape ??= new(RecordSample())).Value;

    internal sealed override LatticeAction Bind(Lattice lattice)
    {
        var scratch = new Tape.Scratch();
        return new NonlocalAction(lattice, () => new TapedExpansion(this, (int)lattice.Variables, scratch));
    }

    private static int OrderOf<T>(Span<T> matrix) => (int)Math.Sqrt(matrix.Length) is int n && n * n == matrix.Length
        ? n
        : throw new ArgumentException($"{matrix.Length} elements do not make a square matrix", nameof(matrix));

    private (long Bytes, double Work) RecordSample()
    {
        var tape = new Tape((int)Variables, new Tape.Scratch());
        Complex[] z = [.. Enumerable.Range(1, (int)Variables).Select(i => new Complex(0.1 * Math.Sin(i), 0))];
        tape.Differentiate(this, z, new Complex[z.Length]);
        return (tape.Bytes, tape.Work);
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
