namespace LatticeWV.Models.AutoDiff;

/// <summary>A complex number without derivatives.</summary>
internal readonly record struct PlainNumber(Complex Value) : IComplexNumber<PlainNumber>
{
    public static implicit operator PlainNumber(double constant) => new(constant);

    public static implicit operator PlainNumber(Complex constant) => new(constant);

    public static PlainNumber operator +(PlainNumber a, PlainNumber b) => a.Value + b.Value;

    public static PlainNumber operator -(PlainNumber a, PlainNumber b) => a.Value - b.Value;

    public static PlainNumber operator -(PlainNumber a) => -a.Value;

    public static PlainNumber operator *(PlainNumber a, PlainNumber b) => ComplexFunctions.Product(a.Value, b.Value);

    public static PlainNumber operator /(PlainNumber a, PlainNumber b) => a.Value / b.Value;

    public static PlainNumber Pow(PlainNumber z, int power) => ComplexFunctions.WholePower(z.Value, power);

    public static PlainNumber Pow(PlainNumber z, double power) => ComplexFunctions.Power(z.Value, power);

    public static PlainNumber Sqrt(PlainNumber z) => ComplexFunctions.Sqrt(z.Value);

    public static PlainNumber Exp(PlainNumber z) => Complex.Exp(z.Value);

    public static PlainNumber Log(PlainNumber z) => ComplexFunctions.Log(z.Value);

    public static PlainNumber Sin(PlainNumber z) => ComplexFunctions.Sin(z.Value);

    public static PlainNumber Cos(PlainNumber z) => ComplexFunctions.Cos(z.Value);

    public static PlainNumber Sinh(PlainNumber z) => ComplexFunctions.Sinh(z.Value);

    public static PlainNumber Cosh(PlainNumber z) => ComplexFunctions.Cosh(z.Value);

    public static PlainNumber Tan(PlainNumber z) => -Complex.ImaginaryOne * Tanh(Complex.ImaginaryOne * z);

    public static PlainNumber Tanh(PlainNumber z) => ComplexFunctions.TanhSech(z.Value).Tanh;

    public static PlainNumber Atan(PlainNumber z) => ComplexFunctions.Atan(z.Value);
}
