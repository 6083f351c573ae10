using System.Runtime.CompilerServices;
using LatticeWV.Lattices;

namespace LatticeWV.Models.ComplexScalar;

/// <summary>(z_R, z_I) at the sites of one block.</summary>
internal readonly struct Doublet(ComplexLanes r, ComplexLanes i)
{
    public readonly ComplexLanes R = r;
    public readonly ComplexLanes I = i;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doublet operator +(Doublet a, Doublet b) => new(a.R + b.R, a.I + b.I);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doublet operator -(Doublet a, Doublet b) => new(a.R - b.R, a.I - b.I);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doublet operator *(Vector<double> a, Doublet b) => new(a * b.R, a * b.I);

    /// <summary>this·b, with no conjugate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexLanes Dot(Doublet b) => (R * b.R).Plus(I, b.I);

    /// <summary>this + a b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Doublet Plus(Vector<double> a, Doublet b) => new(R.Plus(a, b.R), I.Plus(a, b.I));

    /// <summary>this + a b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Doublet Plus(ComplexLanes a, Doublet b) => new(R.Plus(a, b.R), I.Plus(a, b.I));

    /// <summary>this + a σ₂ b, where σ₂ (b_R, b_I) = (−i b_I, i b_R).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Doublet PlusSigma2(Vector<double> a, Doublet b) => new(R.MinusI(a, b.I), I.PlusI(a, b.R));

    /// <summary>Scales the real and the imaginary parts separately.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Doublet Scale(Vector<double> re, Vector<double> im) => new(new(re * R.Re, im * R.Im), new(re * I.Re, im * I.Im));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Doublet Rotate(int step) => new(R.Rotate(step), I.Rotate(step));
}
