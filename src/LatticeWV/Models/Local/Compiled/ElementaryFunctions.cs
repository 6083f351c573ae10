using MathNet.Numerics;

namespace LatticeWV.Models.Local.Compiled;

/// <summary>
/// The real functions from which generated code makes the complex ones. They are written out in the loop, since calling
/// <see cref="Vector.Sin(Vector{double})"/> and its kin takes twice as long. Each reduces its argument (Cody and Waite)
/// and sums a Taylor series. The error is a few 1e-16 of the larger of each pair, for angles up to 1e15.
/// </summary>
internal static class ElementaryFunctions
{
    /// <summary>1.5 · 2⁵². Adding it rounds to a whole number, which is left in the lowest bits.</summary>
    private const double Rounder = 6755399441055744;

    private const int MantissaBits = 52, SignBit = 63, ExponentBias = 1023, LargestExponent = 1022;

    // What the nearest doubles lack of π and ln 2.
    private const double RestOfPi = 1.2246467991473532e-16, RestOfLn2 = 2.3190468138462996e-17;

    // The first terms left out are below 2e-17, for |r| ≤ π/2 and |r| ≤ (ln 2)/2.
    private const int CircularTerms = 11, HyperbolicTerms = 7;

    // x = kπ + r.
    public static (Real Sin, Real Cos) SinCos(Real x)
    {
        Real rounded = ((Real)Rounder).Plus(1 / Math.PI, x), k = rounded - Rounder;
        Real r = x.Plus(-Math.PI, k).Plus(-RestOfPi, k);
        (Real sin, Real cos) = OddAndEvenSeries(r, sign: -1, CircularTerms);
        Real parity = rounded << SignBit;
        return (sin ^ parity, cos ^ parity);
    }

    public static Real Exp(Real x)
    {
        (Real k, Real rising, _) = Exponentials(Real.Of(Vector.Max, x, -LargestExponent * Constants.Ln2));
        return rising * PowerOfTwo(k + (Rounder + ExponentBias));
    }

    public static (Real Sinh, Real Cosh) SinhCosh(Real x)
    {
        const double Half = Rounder + ExponentBias - 1;
        (Real k, Real rising, Real falling) = Exponentials(x);
        Real up = rising * PowerOfTwo(Half + k), down = falling * PowerOfTwo(Half - k);
        return (up - down, up + down);
    }

    /// <summary>arg(re + i im), lane by lane. It is π on the negative axis, whatever the sign of the zero.</summary>
    public static Vector<double> Angle(Vector<double> re, Vector<double> im)
    {
        Span<double> angles = stackalloc double[Vector<double>.Count];
        for (int lane = 0; lane < angles.Length; lane++)
        {
            angles[lane] = Math.Atan2(im[lane] + 0.0, re[lane]);
        }

        return new Vector<double>(angles);
    }

    // x = k ln 2 + r, with e^r and e^−r. Where k is clamped r is large, and the results overflow as they should.
    private static (Real K, Real Rising, Real Falling) Exponentials(Real x)
    {
        Real nearest = ((Real)Rounder).Plus(1 / Constants.Ln2, x) - Rounder;
        Real k = Real.Of(Vector.MinNative, Real.Of(Vector.MaxNative, nearest, -LargestExponent), LargestExponent);
        (Real sinh, Real cosh) = OddAndEvenSeries(x.Plus(-Constants.Ln2, k).Plus(-RestOfLn2, k), sign: 1, HyperbolicTerms);
        return (k, cosh + sinh, cosh - sinh);
    }

    private static Real PowerOfTwo(Real roundedBiasedExponent) => roundedBiasedExponent << MantissaBits;

    // Σ signⁿ r²ⁿ⁺¹/(2n + 1)! and Σ signⁿ r²ⁿ/(2n)!, by Horner's rule.
    private static (Real Odd, Real Even) OddAndEvenSeries(Real r, int sign, int terms)
    {
        Real Coefficient(int power) => Math.Pow(sign, power / 2) / SpecialFunctions.Factorial(power);
        Real square = r * r, odd = Coefficient(2 * terms - 1), even = Coefficient(2 * terms - 2);
        for (int n = terms - 2; n >= 0; n--)
        {
            odd = Coefficient(2 * n + 1).Plus(odd, square);
            even = Coefficient(2 * n).Plus(even, square);
        }

        return (r * odd, even);
    }
}
