using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace LatticeWV.Lattices;

/// <summary>What <see cref="Vector{T}"/> lacks. The JIT keeps only the branch for the processor at hand.</summary>
internal static class Simd
{
    /// <summary>sum + a b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> AddProduct(Vector<double> sum, Vector<double> a, Vector<double> b) =>
        Vector.MultiplyAddEstimate(a, b, sum);

    /// <summary>sum − a b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> SubtractProduct(Vector<double> sum, Vector<double> a, Vector<double> b) =>
        Fma.IsSupported && Vector<double>.Count == 4
            ? Fma.MultiplyAddNegated(a.AsVector256(), b.AsVector256(), sum.AsVector256()).AsVector()
            : Vector.MultiplyAddEstimate(-a, b, sum);

    /// <summary>Each lane takes the value of the lane one step (±1) further on, cyclically.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Rotate(Vector<double> v, int step)
    {
        if (Vector<double>.Count == 2)
        {
            return Vector128.Shuffle(v.AsVector128(), Vector128.Create(1, 0)).AsVector();
        }

        if (Vector<double>.Count == 4)
        {
            return step > 0
                ? Vector256.Shuffle(v.AsVector256(), Vector256.Create(1, 2, 3, 0)).AsVector()
                : Vector256.Shuffle(v.AsVector256(), Vector256.Create(3, 0, 1, 2)).AsVector();
        }

        return step > 0
            ? Vector512.Shuffle(v.AsVector512(), Vector512.Create(1, 2, 3, 4, 5, 6, 7, 0)).AsVector()
            : Vector512.Shuffle(v.AsVector512(), Vector512.Create(7, 0, 1, 2, 3, 4, 5, 6)).AsVector();
    }
}
