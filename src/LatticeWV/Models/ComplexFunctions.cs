namespace LatticeWV.Models;

/// <summary>
/// The functions of a model's numbers where those of <see cref="Complex"/> will not do. The sign of a zero never chooses a branch,
/// small arguments keep their digits, and nothing overflows on the way to a finite result.
/// </summary>
internal static class ComplexFunctions
{
    /// <summary>Beyond this real part tanh is ±1 and sech² is 0 to within 1e-303, and cosh² is still finite.</summary>
    public const double Saturation = 350;

    /// <summary>a b, where 0 times anything is 0: a term whose coupling vanishes is not there, whatever its other factors are.</summary>
    public static Complex Product(Complex a, Complex b)
    {
        Complex product = a * b;
        return double.IsNaN(product.Real) && (a == 0 || b == 0) ? 0 : product;
    }

    /// <summary>Its imaginary part is +π on the negative axis.</summary>
    public static Complex Log(Complex z) => Complex.Log(WithoutNegativeZeros(z));

    /// <summary>It is +i√|z| on the negative axis.</summary>
    public static Complex Sqrt(Complex z) => Complex.Sqrt(WithoutNegativeZeros(z));

    /// <summary>By repeated squaring: <see cref="Complex.Pow(Complex, double)"/> goes through the logarithm, which is inexact.</summary>
    public static Complex WholePower(Complex z, long power)
    {
        Complex result = 1, square = power < 0 ? 1 / z : z;
        for (long rest = Math.Abs(power); rest > 0; rest >>= 1, square *= square)
        {
            result = rest % 2 == 1 ? result * square : result;
        }

        return result;
    }

    /// <summary>The principal value.</summary>
    public static Complex Power(Complex z, double power) => power switch
    {
        _ when power == (int)power => WholePower(z, (int)power),
        0.5 => Sqrt(z),
        _ => Complex.FromPolarCoordinates(Math.Pow(z.Magnitude, power), power * WithoutNegativeZeros(z).Phase),
    };

    public static Complex Sinh(Complex z)
    {
        (double sin, double cos) = Math.SinCos(z.Imaginary);
        return new(Math.Sinh(z.Real) * cos, Math.Cosh(z.Real) * sin);
    }

    public static Complex Cosh(Complex z)
    {
        (double sin, double cos) = Math.SinCos(z.Imaginary);
        return new(Math.Cosh(z.Real) * cos, Math.Sinh(z.Real) * sin);
    }

    public static Complex Sin(Complex z) => OverI(Sinh(TimesI(z)));

    public static Complex Cos(Complex z) => Cosh(TimesI(z));

    /// <summary>Both have the denominator |cosh z|² = sinh² x + cos² y, in which nothing cancels.</summary>
    public static (Complex Tanh, Complex Sech) TanhSech(Complex z)
    {
        double x = Math.Clamp(z.Real, -Saturation, Saturation), sinh = Math.Sinh(x), cosh = Math.Cosh(x);
        (double sin, double cos) = Math.SinCos(z.Imaginary);
        double square = sinh * sinh + cos * cos;
        return (new(sinh * cosh / square, sin * cos / square), new(cosh * cos / square, -sinh * sin / square));
    }

    public static Complex Atan(Complex z) => new(RealPartOfAtan(z.Real, z.Imaginary), ImaginaryPartOfAtan(z.Real, z.Imaginary));

    /// <summary>It is π/2 on the upper cut and −π/2 on the lower, so that atan is odd there too.</summary>
    public static double RealPartOfAtan(double x, double y)
    {
        double side = x == 0 ? Math.CopySign(0, y) : x;
        return Math.Atan2(side, ((1 - y) * (1 + y) - x * x) / 2) / 2;
    }

    public static double ImaginaryPartOfAtan(double x, double y)
    {
        double distance = double.Hypot(x, 1 - Math.Abs(y));
        return Math.CopySign(LogOfOnePlus(4 * (Math.Abs(y) / distance / distance)) / 4, y);
    }

    // The quotient makes up for the digits of u that the sum has lost (Kahan).
    private static double LogOfOnePlus(double u)
    {
        double sum = 1 + u;
        return sum == 1 || double.IsInfinity(u) ? u : Math.Log(sum) * (u / (sum - 1));
    }

    private static Complex TimesI(Complex z) => new(-z.Imaginary, z.Real);

    private static Complex OverI(Complex z) => new(z.Imaginary, -z.Real);

    private static Complex WithoutNegativeZeros(Complex z) => new(z.Real + 0.0, z.Imaginary + 0.0);
}
