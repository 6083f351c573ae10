namespace LatticeWV.Models.Local.Compiled;

/// <summary>A complex number in generated code. Parts that are known to vanish cost nothing.</summary>
internal readonly record struct ComplexCode(Real Re, Real Im)
{
    public static implicit operator ComplexCode(Complex constant) => new(constant.Real, constant.Imaginary);

    public static ComplexCode operator *(ComplexCode a, ComplexCode b) => new ComplexCode(0, 0).Plus(a, b);

    /// <summary>this + a b.</summary>
    public ComplexCode Plus(ComplexCode a, ComplexCode b) =>
        new(Re.Plus(a.Re, b.Re).Plus(-a.Im, b.Im), Im.Plus(a.Re, b.Im).Plus(a.Im, b.Re));

    public ComplexCode Inverse()
    {
        // Scaled first, so that the square of the modulus cannot overflow.
        Real scale = 1 / (Real.Of(Vector.Abs, Re) + Real.Of(Vector.Abs, Im));
        Real re = scale * Re, im = scale * Im;
        Real factor = scale / (re * re).Plus(im, im);
        return new(factor * re, -(factor * im));
    }

    public ComplexCode Exp()
    {
        Real modulus = ElementaryFunctions.Exp(Re);
        (Real sin, Real cos) = ElementaryFunctions.SinCos(Im);
        return new(modulus * cos, modulus * sin);
    }

    public ComplexCode Log() => new(Real.Of(Vector.Log, Real.Of(Vector.Hypot, Re, Im)), Real.Of(ElementaryFunctions.Angle, Re, Im));

    public (ComplexCode Sin, ComplexCode Cos) SinCos()
    {
        (Real sin, Real cos) = ElementaryFunctions.SinCos(Re);
        (Real sinh, Real cosh) = ElementaryFunctions.SinhCosh(Im);
        return (new(sin * cosh, cos * sinh), new(cos * cosh, -(sin * sinh)));
    }
}
