using System.Runtime.CompilerServices;
using LatticeWV.Models.Nonlocal;

namespace LatticeWV.Models.AutoDiff;

/// <summary>
/// A complex number whose operations are written, with their derivatives, on the thread's <see cref="Tape"/>.
/// It varies as <paramref name="scale"/> times its node does, so that arithmetic with constants adds no nodes.
/// A constant has node 0 and scale 0, which lets one formula serve whichever operand is constant.
/// </summary>
/// <param name="node">Its place on the tape, or <see cref="Tape.Constant"/>.</param>
internal readonly struct TapedNumber(PackedComplex value, PackedComplex scale, int node) : IComplexNumber<TapedNumber>
{
    private readonly PackedComplex _value = value;

    public Complex Value => (Complex)_value;

    public PackedComplex Scale { get; } = scale;

    public int Node { get; } = node;

    private bool IsConstant => Node == Tape.Constant;

    public static implicit operator TapedNumber(double constant) => new(constant, default, Tape.Constant);

    public static implicit operator TapedNumber(Complex constant) => new(constant, default, Tape.Constant);

    [MethodImpl(PackedComplex.Kernel)]
    public static TapedNumber operator +(TapedNumber a, TapedNumber b) => a.IsConstant || b.IsConstant || a.Node == b.Node
        ? new(a._value + b._value, a.Scale + b.Scale, a.Node | b.Node)
        : new(a._value + b._value, 1, Tape.Record(a.Node, a.Scale, b.Node, b.Scale, default));

    [MethodImpl(PackedComplex.Kernel)]
    public static TapedNumber operator -(TapedNumber a, TapedNumber b) => a + new TapedNumber(-b._value, -b.Scale, b.Node);

    [MethodImpl(PackedComplex.Kernel)]
    public static TapedNumber operator -(TapedNumber a) => new(-a._value, -a.Scale, a.Node);

    [MethodImpl(PackedComplex.Kernel)]
    public static TapedNumber operator *(TapedNumber a, TapedNumber b) => a.IsConstant || b.IsConstant
        ? new(a._value * b._value, a.Scale * b._value + a._value * b.Scale, a.Node | b.Node)
        : new(a._value * b._value, 1, Tape.Record(a.Node, a.Scale * b._value, b.Node, a._value * b.Scale, a.Scale * b.Scale));

    [MethodImpl(PackedComplex.Kernel)]
    public static TapedNumber operator /(TapedNumber a, TapedNumber b)
    {
        PackedComplex inverse = 1 / b.Value, square = inverse * inverse;
        return a * b.Apply(inverse, -square, 2 * (square * inverse));
    }

    [MethodImpl(PackedComplex.Kernel)]
    public static TapedNumber Pow(TapedNumber z, int power)
    {
        if (power is 0 or 1)
        {
            return power == 0 ? 1 : z;
        }

        PackedComplex second = PlainNumber.Pow(z.Value, power - 2).Value, first = second * z._value;
        return z.Apply(first * z._value, power * first, power * (power - 1.0) * second);
    }

    public static TapedNumber Sqrt(TapedNumber z)
    {
        Complex root = Complex.Sqrt(z.Value);
        return z.Apply(root, 0.5 / root, -0.25 / (root * z.Value));
    }

    public static TapedNumber Exp(TapedNumber z)
    {
        Complex exp = Complex.Exp(z.Value);
        return z.Apply(exp, exp, exp);
    }

    public static TapedNumber Log(TapedNumber z)
    {
        Complex inverse = 1 / z.Value;
        return z.Apply(Complex.Log(z.Value), inverse, -inverse * inverse);
    }

    public static TapedNumber Sin(TapedNumber z) => z.Oscillate(Complex.Sin(z.Value), Complex.Cos(z.Value), -1);

    public static TapedNumber Cos(TapedNumber z) => z.Oscillate(Complex.Cos(z.Value), -Complex.Sin(z.Value), -1);

    public static TapedNumber Sinh(TapedNumber z) => z.Oscillate(Complex.Sinh(z.Value), Complex.Cosh(z.Value), 1);

    public static TapedNumber Cosh(TapedNumber z) => z.Oscillate(Complex.Cosh(z.Value), Complex.Sinh(z.Value), 1);

    // For f″ = ±f.
    private TapedNumber Oscillate(Complex f, Complex slope, double sign) => Apply(f, slope, sign * f);

    // A function of one number is recorded as a function of two equal ones, whose mixed derivative counts twice.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TapedNumber Apply(PackedComplex f, PackedComplex slope, PackedComplex curvature) => IsConstant
        ? new(f, default, Tape.Constant)
        : new(f, 1, Tape.Record(Node, slope * Scale, Node, default, 0.5 * (curvature * Scale * Scale)));
}
