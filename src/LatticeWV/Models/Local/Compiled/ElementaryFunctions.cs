using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using MathNet.Numerics;

namespace LatticeWV.Models.Local.Compiled;

/// <summary>
/// The real functions from which generated code makes the complex ones. They are written out in the loop, since calling
/// <see cref="Vector.Sin(Vector{double})"/> and its kin takes twice as long. Each reduces its argument (Cody and Waite)
/// and sums a polynomial. The error is a few 1e-16 of the larger of each pair, for angles up to 1e15. Beyond, where doubles
/// lie over 0.1 apart, the sine and the cosine are those of some other angle.
/// </summary>
internal static class ElementaryFunctions
{
    /// <summary>1.5 · 2⁵². Adding it rounds to a whole number, which is left in the lowest bits.</summary>
    private const double Rounder = 6755399441055744;

    private const int MantissaBits = 52, SignBit = 63, ExponentBias = 1023;

    // What the nearest double lacks of π.
    private const double RestOfPi = 1.2246467991473532e-16;

    // The first part of ln 2 has so few bits that its multiples are exact.
    private const double MostOfLn2 = 0.69314718036912382, RestOfLn2 = 1.9082149292705877e-10;

    // A little over π/2, as the quotient by π is rounded.
    private const double LargestReducedAngle = 1.65;

    private static readonly bool HasFusedMultiplyAdd = Fma.IsSupported || AdvSimd.Arm64.IsSupported;

    // The coefficients of sin + cos and of sinh + cosh. What is left out is below 2e-17, for |r| ≤ 1.65 and |r| ≤ (ln 2)/2.
    private static readonly double[] Circular = Economise(Taylor(sign: -1, count: 24), count: 18, LargestReducedAngle);
    private static readonly double[] Hyperbolic = Taylor(sign: 1, count: 14);

    // x = kπ + r.
    public static (Real Sin, Real Cos) SinCos(Real x)
    {
        Real rounded = ((Real)Rounder).Plus(1 / Math.PI, x), k = rounded - Rounder;
        Real r = MinusMultipleOfPi(x, k).Plus(-RestOfPi, k);
        (Real sin, Real cos) = OddAndEvenParts(Circular, Clamp(r, LargestReducedAngle));
        Real parity = rounded << SignBit;
        return (sin ^ parity, cos ^ parity);
    }

    // The least k gives a power of two whose bits are those of 0.
    public static Real Exp(Real x)
    {
        (Real k, Real sinh, Real cosh) = ReduceByLn2(Real.Of(Vector.Max, x, -ExponentBias * Constants.Ln2), ExponentBias);
        return (cosh + sinh) * PowerOfTwo(k + (Rounder + ExponentBias));
    }

    // By the addition theorems, so that a small x keeps its digits.
    public static (Real Sinh, Real Cosh) SinhCosh(Real x)
    {
        const double Half = Rounder + ExponentBias - 1;
        (Real k, Real sinh, Real cosh) = ReduceByLn2(x, ExponentBias - 1);
        Real up = PowerOfTwo(Half + k), down = PowerOfTwo(Half - k);
        Real sinhOfMultiple = up - down, coshOfMultiple = up + down;
        return ((sinhOfMultiple * cosh).Plus(coshOfMultiple, sinh), (coshOfMultiple * cosh).Plus(sinhOfMultiple, sinh));
    }

    /// <summary>The nearest number between −limit and limit. With x as the second operand, every processor keeps a NaN.</summary>
    public static Real Clamp(Real x, double limit) => Real.Of(Vector.MinNative, limit, Real.Of(Vector.MaxNative, -limit, x));

    /// <summary>arg(re + i im). It is π on the negative axis, whatever the sign of the zero.</summary>
    public static Vector<double> Angle(Vector<double> re, Vector<double> im) => LaneByLane(re, im, (x, y) => Math.Atan2(y + 0.0, x + 0.0));

    public static Vector<double> RealPartOfAtan(Vector<double> re, Vector<double> im) =>
        LaneByLane(re, im, ComplexFunctions.RealPartOfAtan);

    public static Vector<double> ImaginaryPartOfAtan(Vector<double> re, Vector<double> im) =>
        LaneByLane(re, im, ComplexFunctions.ImaginaryPartOfAtan);

    private static Vector<double> LaneByLane(Vector<double> re, Vector<double> im, Func<double, double, double> function)
    {
        Span<double> values = stackalloc double[Vector<double>.Count];
        for (int lane = 0; lane < values.Length; lane++)
        {
            values[lane] = function(re[lane], im[lane]);
        }

        return new Vector<double>(values);
    }

    // The product must not be rounded. Without a fused multiply-add, halves of its factors have exact products (Dekker).
    private static Real MinusMultipleOfPi(Real x, Real k)
    {
        if (HasFusedMultiplyAdd)
        {
            return x.Plus(-Math.PI, k);
        }

        const double HalfRounder = Rounder * (1 << 26), UpperPi = (float)Math.PI, LowerPi = Math.PI - UpperPi;
        Real upper = k + HalfRounder - HalfRounder, lower = k - upper;
        return x.Plus(-UpperPi, upper).Plus(-UpperPi, lower).Plus(-LowerPi, upper).Plus(-LowerPi, lower);
    }

    // x = k ln 2 + r, with sinh r and cosh r. Where k is clamped r is large, and the results overflow as they should.
    private static (Real K, Real Sinh, Real Cosh) ReduceByLn2(Real x, int largestK)
    {
        Real k = Clamp(((Real)Rounder).Plus(1 / Constants.Ln2, x) - Rounder, largestK);
        (Real sinh, Real cosh) = OddAndEvenParts(Hyperbolic, x.Plus(-MostOfLn2, k).Plus(-RestOfLn2, k));
        return (k, sinh, cosh);
    }

    private static Real PowerOfTwo(Real roundedBiasedExponent) => roundedBiasedExponent << MantissaBits;

    // Of Σ c_n rⁿ, by Horner's rule.
    private static (Real Odd, Real Even) OddAndEvenParts(double[] coefficients, Real r)
    {
        Real square = r * r, odd = coefficients[^1], even = coefficients[^2];
        for (int n = coefficients.Length - 4; n >= 0; n -= 2)
        {
            odd = ((Real)coefficients[n + 1]).Plus(odd, square);
            even = ((Real)coefficients[n]).Plus(even, square);
        }

        return (r * odd, even);
    }

    private static double[] Taylor(int sign, int count) =>
        [.. Enumerable.Range(0, count).Select(power => Math.Pow(sign, power / 2) / SpecialFunctions.Factorial(power))];

    // Trades each of the highest powers for the lower ones of its Chebyshev polynomial on |r| ≤ reach (Lanczos).
    private static double[] Economise(double[] coefficients, int count, double reach)
    {
        for (int n = coefficients.Length - 1; n >= count; n--)
        {
            double term = coefficients[n];
            for (int j = 1; 2 * j <= n; j++)
            {
                term *= -reach * reach * (n - 2 * j + 2) * (n - 2 * j + 1) / (4 * j * (n - j));
                coefficients[n - 2 * j] -= term;
            }
        }

        return coefficients[..count];
    }
}
