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

    // A product with a coupling that is 0 is the constant 0, so that no infinite slope after it or before it can matter.
    private bool IsAbsent => IsConstant && _value.IsZero;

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
        ? a.IsAbsent || b.IsAbsent ? default : new(a._value * b._value, a.Scale * b._value + a._value * b.Scale, a.Node | b.Node)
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

        if (power < 0)
        {
            return z.Power(ComplexFunctions.WholePower(z.Value, power), power);
        }

        PackedComplex second = ComplexFunctions.WholePower(z.Value, power - 2), first = second * z._value;
        return z.Apply(first * z._value, power * first, power * (power - 1.0) * second);
    }

    public static TapedNumber Pow(TapedNumber z, double power) =>
        power == (int)power ? Pow(z, (int)power) : z.Power(ComplexFunctions.Power(z.Value, power), power);

    public static TapedNumber Sqrt(TapedNumber z) => Pow(z, 0.5);

    public static TapedNumber Exp(TapedNumber z)
    {
        Complex exp = Complex.Exp(z.Value);
        return z.Apply(exp, exp, exp);
    }

    public static TapedNumber Log(TapedNumber z)
    {
        Complex inverse = 1 / z.Value;
        return z.Apply(ComplexFunctions.Log(z.Value), inverse, -inverse * inverse);
    }

    public static TapedNumber Sin(TapedNumber z) => z.Oscillate(ComplexFunctions.Sin(z.Value), ComplexFunctions.Cos(z.Value), -1);

    public static TapedNumber Cos(TapedNumber z) => z.Oscillate(ComplexFunctions.Cos(z.Value), -ComplexFunctions.Sin(z.Value), -1);

    public static TapedNumber Sinh(TapedNumber z) => z.Oscillate(ComplexFunctions.Sinh(z.Value), ComplexFunctions.Cosh(z.Value), 1);

    public static TapedNumber Cosh(TapedNumber z) => z.Oscillate(ComplexFunctions.Cosh(z.Value), ComplexFunctions.Sinh(z.Value), 1);

    public static TapedNumber Tan(TapedNumber z) => -Complex.ImaginaryOne * Tanh(Complex.ImaginaryOne * z);

    public static TapedNumber Tanh(TapedNumber z)
    {
        (Complex tanh, Complex sech) = ComplexFunctions.TanhSech(z.Value);
        return z.Apply(tanh, sech * sech, -2 * tanh * sech * sech);
    }

    public static TapedNumber Atan(TapedNumber z)
    {
        Complex turned = Complex.ImaginaryOne * z.Value, slope = 1 / (1 + turned) / (1 - turned);
        return z.Apply(ComplexFunctions.Atan(z.Value), slope, -2 * (z.Value * slope) * slope);
    }

    // Given f = z^p. Its derivatives are multiples of f/z and f/z², unless f has vanished.
    private TapedNumber Power(Complex f, double p)
    {
        Complex once = f != 0 ? f / Value : ComplexFunctions.Power(Value, p - 1);
        Complex twice = once != 0 ? once / Value : ComplexFunctions.Power(Value, p - 2);
        return Apply(f, p * once, p * (p - 1) * twice);
    }

    // For f″ = ±f.
    private TapedNumber Oscillate(Complex f, Complex slope, double sign) => Apply(f, slope, sign * f);

    // A function of one number is recorded as a function of two equal ones, whose mixed derivative counts twice.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TapedNumber Apply(PackedComplex f, PackedComplex slope, PackedComplex curvature) => IsConstant
        ? new(f, default, Tape.Constant)
        : new(f, 1, Tape.Record(Node, slope * Scale, Node, default, 0.5 * (curvature * Scale * Scale)));
}
