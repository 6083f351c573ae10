namespace LatticeWV.Models.AutoDiff;

/// <summary>A complex number without derivatives.</summary>
internal readonly record struct PlainNumber(Complex Value) : IComplexNumber<PlainNumber>
{
    public static implicit operator PlainNumber(double constant) => new(constant);

    public static implicit operator PlainNumber(Complex constant) => new(constant);

    public static PlainNumber operator +(PlainNumber a, PlainNumber b) => a.Value + b.Value;

    public static PlainNumber operator -(PlainNumber a, PlainNumber b) => a.Value - b.Value;

    public static PlainNumber operator -(PlainNumber a) => -a.Value;

    public static PlainNumber operator *(PlainNumber a, PlainNumber b) => a.Value * b.Value;

    public static PlainNumber operator /(PlainNumber a, PlainNumber b) => a.Value / b.Value;

    // By repeated squaring: Complex.Pow goes through the logarithm, which is slow and inexact.
    public static PlainNumber Pow(PlainNumber z, int power)
    {
        Complex result = 1, square = z.Value;
        for (long rest = Math.Abs((long)power); rest > 0; rest >>= 1, square *= square)
        {
            result = rest % 2 == 1 ? result * square : result;
        }

        return power < 0 ? 1 / result : result;
    }

    public static PlainNumber Sqrt(PlainNumber z) => Complex.Sqrt(z.Value);

    public static PlainNumber Exp(PlainNumber z) => Complex.Exp(z.Value);

    public static PlainNumber Log(PlainNumber z) => Complex.Log(z.Value);

    public static PlainNumber Sin(PlainNumber z) => Complex.Sin(z.Value);

    public static PlainNumber Cos(PlainNumber z) => Complex.Cos(z.Value);

    public static PlainNumber Sinh(PlainNumber z) => Complex.Sinh(z.Value);

    public static PlainNumber Cosh(PlainNumber z) => Complex.Cosh(z.Value);
}
