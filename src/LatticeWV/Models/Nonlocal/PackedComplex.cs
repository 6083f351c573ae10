using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace LatticeWV.Models.Nonlocal;

/// <summary>
/// A <see cref="Complex"/> in one SIMD register, with the same bytes. Inner loops use it because the JIT writes a Complex in
/// halves and often reads it back whole, which stalls the processor.
/// </summary>
internal readonly struct PackedComplex(Vector128<double> parts)
{
    /// <summary>
    /// For methods full of these operators. Inlined into a caller, they would use up its budget and leave the operators as calls.
    /// </summary>
    public const MethodImplOptions Kernel = MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization;

    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector128<double> _parts = parts;

    public double Real => _parts[0];

    public double Imaginary => _parts[1];

    public bool IsZero => _parts == Vector128<double>.Zero;

    public bool IsFinite => double.IsFinite(Real) && double.IsFinite(Imaginary);

    [MethodImpl(Inline)]
    public static implicit operator PackedComplex(double x) => new(Vector128.CreateScalar(x));

    [MethodImpl(Inline)]
    public static implicit operator PackedComplex(Complex z) => Of(z.Real, z.Imaginary);

    [MethodImpl(Inline)]
    public static explicit operator Complex(PackedComplex z) => new(z.Real, z.Imaginary);

    [MethodImpl(Inline)]
    public static PackedComplex operator +(PackedComplex a, PackedComplex b) => new(a._parts + b._parts);

    [MethodImpl(Inline)]
    public static PackedComplex operator -(PackedComplex a, PackedComplex b) => new(a._parts - b._parts);

    [MethodImpl(Inline)]
    public static PackedComplex operator -(PackedComplex a) => new(-a._parts);

    [MethodImpl(Inline)]
    public static PackedComplex operator *(double a, PackedComplex b) => new(a * b._parts);

    [MethodImpl(Inline)]
    public static PackedComplex operator *(PackedComplex a, PackedComplex b)
    {
        Vector128<double> real = Vector128.Shuffle(b._parts, Vector128.Create(0, 0));
        Vector128<double> imaginary = Vector128.Shuffle(b._parts, Vector128.Create(1, 1));
        return new(Vector128.MultiplyAddEstimate(real, a._parts, imaginary * a.TimesI()._parts));
    }

    [MethodImpl(Inline)]
    public static PackedComplex Of(double real, double imaginary) => new(Vector128.Create(real, imaginary));

    [MethodImpl(Inline)]
    public static ref PackedComplex At(ref Complex value) => ref Unsafe.As<Complex, PackedComplex>(ref value);

    public static Span<PackedComplex> View(Span<Complex> values) => MemoryMarshal.Cast<Complex, PackedComplex>(values);

    public static ReadOnlySpan<PackedComplex> View(ReadOnlySpan<Complex> values) => MemoryMarshal.Cast<Complex, PackedComplex>(values);

    [MethodImpl(Inline)]
    public PackedComplex TimesI() => new(Vector128.Shuffle(_parts, Vector128.Create(1, 0)) ^ Vector128.Create(-0.0, 0.0));
}
