namespace LatticeWV.Models.Local.Compiled;

/// <summary>A complex number in generated code. Parts that are known to vanish cost nothing.</summary>
internal readonly record struct ComplexCode(Real Re, Real Im)
{
    public static implicit operator ComplexCode(Complex constant) => new(constant.Real, constant.Imaginary);

    public static ComplexCode operator *(ComplexCode a, ComplexCode b) => new ComplexCode(0, 0).Plus(a, b);

    /// <summary>this + a b.</summary>
    public ComplexCode Plus(ComplexCode a, ComplexCode b) =>
        new(Re.Plus(a.Re, b.Re).Plus(-a.Im, b.Im), Im.Plus(a.Re, b.Im).Plus(a.Im, b.Re));

    /// <summary>This, but 0 in the lanes where another number is.</summary>
    public ComplexCode ZeroWhere(ComplexCode other)
    {
        Real size = Real.Of(Vector.Abs, other.Re) + (other.Im.IsZero ? 0 : Real.Of(Vector.Abs, other.Im));
        Real vanishes = Real.Of(Vector.Equals<double>, size, 0);
        return new(Masked(Re), Masked(Im));

        Real Masked(Real part) => part.IsZero ? part : Real.Of(Vector.AndNot, part, vanishes);
    }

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

    /// <summary>The principal value.</summary>
    public ComplexCode Power(double power) => power switch
    {
        0.5 => Sqrt(),
        -0.5 => Sqrt().Inverse(),
        _ => (new ComplexCode(power, 0) * Log()).Exp(),
    };

    public ComplexCode Atan() =>
        new(Real.Of(ElementaryFunctions.RealPartOfAtan, Re, Im), Real.Of(ElementaryFunctions.ImaginaryPartOfAtan, Re, Im));

    /// <inheritdoc cref="ComplexFunctions.TanhSech"/>
    public (ComplexCode Tanh, ComplexCode Sech) TanhSech()
    {
        (Real sinh, Real cosh) = ElementaryFunctions.SinhCosh(ElementaryFunctions.Clamp(Re, ComplexFunctions.Saturation));
        (Real sin, Real cos) = ElementaryFunctions.SinCos(Im);
        Real scale = 1 / (sinh * sinh).Plus(cos, cos);
        Real scaledSinh = scale * sinh, scaledCos = scale * cos;
        return (new(scaledSinh * cosh, scaledCos * sin), new(scaledCos * cosh, -(scaledSinh * sin)));
    }

    public (ComplexCode Sin, ComplexCode Cos) SinCos()
    {
        (Real sin, Real cos) = ElementaryFunctions.SinCos(Re);
        (Real sinh, Real cosh) = ElementaryFunctions.SinhCosh(Im);
        return (new(sin * cosh, cos * sinh), new(cos * cosh, -(sin * sinh)));
    }

    // The larger part of the root is √((|x| + |z|)/2), and the two have the product y/2.
    private ComplexCode Sqrt()
    {
        const double BelowEveryRoot = 1e-200;
        Real larger = Real.Of(Vector.SquareRoot, (0.5 * Real.Of(Vector.Abs, Re)).Plus(0.5, Real.Of(Vector.Hypot, Re, Im)));
        Real smaller = 0.5 * Im / Real.Of(Vector.MaxNative, larger, BelowEveryRoot);
        Real isLeft = Real.Of(Vector.LessThan<double>, Re, 0), isBelow = Real.Of(Vector.LessThan<double>, Im, 0);
        return new(
            Choose(isLeft, Real.Of(Vector.Abs, smaller), larger),
            Choose(isLeft, Choose(isBelow, -larger, larger), smaller));

        static Real Choose(Real condition, Real then, Real otherwise) =>
            Real.Of(Vector.ConditionalSelect<double>, condition, then, otherwise);
    }
}
