using System.Runtime.CompilerServices;

namespace LatticeWV.Methods.Fitted;

/// <summary>A function of a real variable with its first two derivatives, in each SIMD lane.</summary>
internal readonly record struct Shape(Vector<double> Value, Vector<double> Slope, Vector<double> Bend);

/// <summary>The height f = Σ θ_k g_k(x) of a variable above its real axis. Each g_k is bounded, which keeps the ends of the integral.</summary>
internal static class ShapeFunctions
{
    public const int Count = 4;

    /// <summary>g = 1, cos x, sin x, cos 2x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shape OfAngle(Vector<double> x, ReadOnlySpan<Vector<double>> theta)
    {
        (Vector<double> sin, Vector<double> cos) = Vector.SinCos(x);
        Vector<double> first = theta[1] * cos + theta[2] * sin, second = theta[3] * (cos * cos - sin * sin);
        return new Shape(theta[0] + first + second, theta[2] * cos - theta[1] * sin - 4 * theta[3] * sin * cos, -first - 4 * second);
    }

    /// <summary>g = 1, t, t², t³, with t = y/√(1 + y²) and y = x/width.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shape OfLength(Vector<double> x, ReadOnlySpan<Vector<double>> theta, double perWidth)
    {
        Vector<double> y = perWidth * x, r = Vector<double>.One / Vector.SquareRoot(Vector<double>.One + y * y), t = y * r;
        Vector<double> slopeOfT = perWidth * r * r * r, bendOfT = -3 * perWidth * t * r * slopeOfT;
        Vector<double> byT = theta[1] + t * (2 * theta[2] + 3 * t * theta[3]), twiceByT = 2 * theta[2] + 6 * t * theta[3];
        return new Shape(theta[0] + t * (theta[1] + t * (theta[2] + t * theta[3])), byT * slopeOfT, twiceByT * slopeOfT * slopeOfT + byT * bendOfT);
    }
}
