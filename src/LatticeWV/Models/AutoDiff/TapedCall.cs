using System.Runtime.CompilerServices;
using LatticeWV.Models.Nonlocal;

namespace LatticeWV.Models.AutoDiff;

/// <summary>
/// A function y = f(u) of many numbers, such as a determinant, that brings its own derivatives and so keeps its inner work off
/// the <see cref="Tape"/>. The tape gets its linear part, Σ ∂f/∂u_i u_i, as ordinary nodes. That is all that a gradient needs;
/// to the Hessian times a vector, f adds ∂S/∂y (∂²f δu)_i at each u_i.
/// </summary>
internal sealed class TapedCall(IExpandable function, int count)
{
    private readonly TapedNumber[] _arguments = new TapedNumber[count];
    private readonly Complex[] _values = new Complex[count], _change = new Complex[count], _derivative = new Complex[count];
    private PackedComplex _weight;
    private int _node;

    public IExpandable Function => function;

    public Expansion Expansion { get; } = function.NewExpansion();

    public long Bytes => Expansion.Bytes + (long)count * (Unsafe.SizeOf<TapedNumber>() + 3 * Unsafe.SizeOf<Complex>());

    public TapedNumber Record(ReadOnlySpan<TapedNumber> arguments)
    {
        arguments.CopyTo(_arguments);
        for (int i = 0; i < count; i++)
        {
            _values[i] = arguments[i].Value;
        }

        Expansion.MoveTo(_values);
        Expansion.Gradient(_derivative);
        TapedNumber linear = 0;
        for (int i = 0; i < count; i++)
        {
            linear += arguments[i] * _derivative[i];
        }

        _node = Tape.Record(linear.Node, linear.Scale, Tape.Constant, default, default);
        return new TapedNumber(Expansion.Value(), 1, _node);
    }

    /// <summary>Takes note of ∂S/∂y, after the backward sweep of the gradient.</summary>
    public void Weigh(ReadOnlySpan<PackedComplex> adjoint) => _weight = adjoint[_node];

    /// <param name="tangent">δ of each node up to the action's, which does not depend on a later call.</param>
    [MethodImpl(PackedComplex.Kernel)]
    public void AddCurvature(ReadOnlySpan<PackedComplex> tangent, Span<PackedComplex> adjoint)
    {
        if (_node >= tangent.Length || _weight.IsZero)
        {
            return;
        }

        for (int i = 0; i < count; i++)
        {
            PackedComplex.At(ref _change[i]) = _arguments[i].Scale * tangent[_arguments[i].Node];
        }

        Expansion.HessianTimes(_change, _derivative);
        for (int i = 0; i < count; i++)
        {
            adjoint[_arguments[i].Node] += _weight * _arguments[i].Scale * PackedComplex.At(ref _derivative[i]);
        }
    }
}
