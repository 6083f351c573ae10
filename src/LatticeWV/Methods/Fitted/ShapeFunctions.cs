using System.Runtime.CompilerServices;
using LatticeWV.Lattices;

namespace LatticeWV.Methods.Fitted;

/// <summary>A function of a real variable with its first two derivatives, in each SIMD lane.</summary>
internal readonly record struct Shape(Vector<double> Value, Vector<double> Slope, Vector<double> Bend);

/// <summary>The height f = Σ θ_k g_k(x) of a variable above its real axis. Each g_k is bounded, so the integral keeps its ends.</summary>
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

    /// <summary>g = cos α, sin α, cos 2α, sin 2α, for λ = exp iα. A constant would change det U, and is taken out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Shape OfEigenvalue(ComplexLanes lambda, ReadOnlySpan<double> theta)
    {
        ComplexLanes first = ComplexLanes.Of(new(theta[0], -theta[1])) * lambda;
        ComplexLanes second = ComplexLanes.Of(new(theta[2], -theta[3])) * lambda * lambda;
        return new Shape(first.Re + second.Re, -first.Im - 2 * second.Im, -first.Re - 4 * second.Re);
    }

    /// <summary>g = 1, t, t², t³, with t = y/√(1 + y²) and y = x/width.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shape OfLength(Vector<double> x, ReadOnlySpan<Vector<double>> theta, double perWidth)
    {
        Vector<double> y = perWidth * x, r = Vector<double>.One / Vector.SquareRoot(Vector<double>.One + y * y), t = y * r;
        Vector<double> slopeOfT = perWidth * r * r * r, bendOfT = -3 * perWidth * t * r * slopeOfT;
        Vector<double> byT = theta[1] + t * (2 * theta[2] + 3 * t * theta[3]), twiceByT = 2 * theta[2] + 6 * t * theta[3];
        Vector<double> value = theta[0] + t * (theta[1] + t * (theta[2] + t * theta[3]));
        return new Shape(value, byT * slopeOfT, twiceByT * slopeOfT * slopeOfT + byT * bendOfT);
    }
}
