using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace LatticeWV.Solvers;

/// <summary>A SIMD register of (re, im) pairs, the unit in which <see cref="MatrixKernels{T}"/> works along a row.</summary>
internal interface IComplexVector<T>
    where T : unmanaged, IComplexVector<T>
{
    /// <summary>The complex numbers in one.</summary>
    static abstract int Count { get; }

    /// <summary>x in every lane, real and imaginary alike.</summary>
    static abstract T Broadcast(double x);

    /// <summary>a b, lane by lane.</summary>
    static abstract T operator *(T a, T b);

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator &(T a, T b);

    /// <summary>sum + a b, lane by lane.</summary>
    static abstract T AddProduct(T sum, T a, T b);

    static abstract T TimesI(T a);

    /// <summary>Each real part in both lanes of its pair.</summary>
    static abstract T RealParts(T a);
}

/// <summary>512 bits, which <see cref="Vector{T}"/> does not use by default, and which double the speed of a matrix product.</summary>
internal readonly struct WideVector(Vector512<double> lanes) : IComplexVector<WideVector>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector512<double> _lanes = lanes;

    public static int Count => Vector512<double>.Count / 2;

    [MethodImpl(Inline)]
    public static WideVector operator *(WideVector a, WideVector b) => new(a._lanes * b._lanes);

    [MethodImpl(Inline)]
    public static WideVector operator +(WideVector a, WideVector b) => new(a._lanes + b._lanes);

    [MethodImpl(Inline)]
    public static WideVector operator -(WideVector a, WideVector b) => new(a._lanes - b._lanes);

    [MethodImpl(Inline)]
    public static WideVector operator &(WideVector a, WideVector b) => new(a._lanes & b._lanes);

    [MethodImpl(Inline)]
    public static WideVector Broadcast(double x) => new(Vector512.Create(x));

    [MethodImpl(Inline)]
    public static WideVector AddProduct(WideVector sum, WideVector a, WideVector b) =>
        new(Vector512.MultiplyAddEstimate(a._lanes, b._lanes, sum._lanes));

    [MethodImpl(Inline)]
    public static WideVector TimesI(WideVector a) =>
        new(Vector512.Shuffle(a._lanes, Vector512.Create(1, 0, 3, 2, 5, 4, 7, 6)) ^ Vector512.Create(-0.0, 0, -0.0, 0, -0.0, 0, -0.0, 0));

    [MethodImpl(Inline)]
    public static WideVector RealParts(WideVector a) => new(Vector512.Shuffle(a._lanes, Vector512.Create(0, 0, 2, 2, 4, 4, 6, 6)));
}

/// <summary>The 128 or 256 bits of a processor that has no more.</summary>
internal readonly struct NarrowVector(Vector<double> lanes) : IComplexVector<NarrowVector>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector<double> _lanes = lanes;

    public static int Count => Vector<double>.Count / 2;

    [MethodImpl(Inline)]
    public static NarrowVector operator *(NarrowVector a, NarrowVector b) => new(a._lanes * b._lanes);

    [MethodImpl(Inline)]
    public static NarrowVector operator +(NarrowVector a, NarrowVector b) => new(a._lanes + b._lanes);

    [MethodImpl(Inline)]
    public static NarrowVector operator -(NarrowVector a, NarrowVector b) => new(a._lanes - b._lanes);

    [MethodImpl(Inline)]
    public static NarrowVector operator &(NarrowVector a, NarrowVector b) => new(a._lanes & b._lanes);

    [MethodImpl(Inline)]
    public static NarrowVector Broadcast(double x) => new(new Vector<double>(x));

    [MethodImpl(Inline)]
    public static NarrowVector AddProduct(NarrowVector sum, NarrowVector a, NarrowVector b) =>
        new(Vector.MultiplyAddEstimate(a._lanes, b._lanes, sum._lanes));

    [MethodImpl(Inline)]
    public static NarrowVector TimesI(NarrowVector a) => new(Vector<double>.Count == 2
        ? (Vector128.Shuffle(a._lanes.AsVector128(), Vector128.Create(1, 0)) ^ Vector128.Create(-0.0, 0)).AsVector()
        : (Vector256.Shuffle(a._lanes.AsVector256(), Vector256.Create(1, 0, 3, 2)) ^ Vector256.Create(-0.0, 0, -0.0, 0)).AsVector());

    [MethodImpl(Inline)]
    public static NarrowVector RealParts(NarrowVector a) => new(Vector<double>.Count == 2
        ? Vector128.Shuffle(a._lanes.AsVector128(), Vector128.Create(0, 0)).AsVector()
        : Vector256.Shuffle(a._lanes.AsVector256(), Vector256.Create(0, 0, 2, 2)).AsVector());
}
