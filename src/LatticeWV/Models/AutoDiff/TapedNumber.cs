namespace LatticeWV.Models.AutoDiff;

/// <summary>A complex number whose operations are written, with their derivatives, on the thread's <see cref="Tape"/>.</summary>
/// <param name="Node">Its place on the tape, or <see cref="Tape.Constant"/>.</param>
internal readonly record struct TapedNumber(Complex Value, int Node) : IComplexNumber<TapedNumber>
{
    private bool IsConstant => Node == Tape.Constant;

    public static implicit operator TapedNumber(double constant) => new(constant, Tape.Constant);

    public static implicit operator TapedNumber(Complex constant) => new(constant, Tape.Constant);

    // Adding a constant changes no derivative, so the sum shares the other term's node.
    public static TapedNumber operator +(TapedNumber a, TapedNumber b) =>
        new(a.Value + b.Value, a.IsConstant ? b.Node : b.IsConstant ? a.Node : Tape.Record(a.Node, 1, b.Node, 1, 0));

    public static TapedNumber operator -(TapedNumber a, TapedNumber b) =>
        new(a.Value - b.Value, b.IsConstant ? a.Node : Tape.Record(a.Node, 1, b.Node, -1, 0));

    public static TapedNumber operator -(TapedNumber a) => a.Apply(-a.Value, -1, 0);

    public static TapedNumber operator *(TapedNumber a, TapedNumber b) =>
        new(a.Value * b.Value, a.IsConstant && b.IsConstant ? Tape.Constant : Tape.Record(a.Node, b.Value, b.Node, a.Value, 1));

    public static TapedNumber operator /(TapedNumber a, TapedNumber b)
    {
        Complex inverse = 1 / b.Value;
        return a * b.Apply(inverse, -inverse * inverse, 2 * inverse * inverse * inverse);
    }

    public static TapedNumber Pow(TapedNumber z, int power)
    {
        if (power is 0 or 1)
        {
            return power == 0 ? 1 : z;
        }

        Complex lower = PlainNumber.Pow(z.Value, power - 2).Value;
        return z.Apply(lower * z.Value * z.Value, power * lower * z.Value, power * (power - 1.0) * lower);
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
    private TapedNumber Apply(Complex f, Complex slope, Complex curvature) =>
        new(f, IsConstant ? Tape.Constant : Tape.Record(Node, slope, Node, 0, 0.5 * curvature));
}
