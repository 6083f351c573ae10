using System.Runtime.CompilerServices;

namespace LatticeWV.Lattices;

/// <summary>One complex number in each SIMD lane.</summary>
internal readonly struct ComplexLanes(Vector<double> re, Vector<double> im)
{
    public readonly Vector<double> Re = re;
    public readonly Vector<double> Im = im;

    public Complex Total => new(Vector.Sum(Re), Vector.Sum(Im));

    public Vector<double> SquareModulus => Simd.AddProduct(Re * Re, Im, Im);

    /// <summary>One number in every lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes Of(Complex value) => new(new(value.Real), new(value.Imaginary));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator -(ComplexLanes a) => new(-a.Re, -a.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator +(ComplexLanes a, ComplexLanes b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator -(ComplexLanes a, ComplexLanes b) => new(a.Re - b.Re, a.Im - b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator *(Vector<double> a, ComplexLanes b) => new(a * b.Re, a * b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator *(ComplexLanes a, ComplexLanes b) =>
        new(Simd.SubtractProduct(a.Re * b.Re, a.Im, b.Im), Simd.AddProduct(a.Re * b.Im, a.Im, b.Re));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexLanes Conjugate() => new(Re, -Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexLanes Inverse() => Vector<double>.One / SquareModulus * Conjugate();

    /// <summary>this + a b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexLanes Plus(Vector<double> a, ComplexLanes b) => new(Simd.AddProduct(Re, a, b.Re), Simd.AddProduct(Im, a, b.Im));

    /// <summary>this + a b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexLanes Plus(ComplexLanes a, ComplexLanes b) => Plus(a.Re, b).PlusI(a.Im, b);

    /// <summary>this + i a b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexLanes PlusI(Vector<double> a, ComplexLanes b) => new(Simd.SubtractProduct(Re, a, b.Im), Simd.AddProduct(Im, a, b.Re));

    /// <summary>this − i a b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexLanes MinusI(Vector<double> a, ComplexLanes b) => new(Simd.AddProduct(Re, a, b.Im), Simd.SubtractProduct(Im, a, b.Re));

    /// <summary>Each lane takes the value of the lane one step (±1) further on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexLanes Rotate(int step) => new(Simd.Rotate(Re, step), Simd.Rotate(Im, step));
}
