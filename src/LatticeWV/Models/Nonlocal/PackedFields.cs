using System.Runtime.CompilerServices;
using LatticeWV.Lattices;

namespace LatticeWV.Models.Nonlocal;

/// <summary>Copies between a field that one worker holds whole and a plain vector, in the order [component, site].</summary>
internal static unsafe class PackedFields
{
    [MethodImpl(PackedComplex.Kernel)]
    public static void Read(Field field, Span<Complex> vector)
    {
        double* data = field.DataToRead;
        ReadOnlySpan<(int Offset, int Index)> places = field.Lattice.Places;
        Span<PackedComplex> values = PackedComplex.View(vector)[..places.Length];
        for (int i = 0; i < places.Length; i++)
        {
            double* real = data + places[i].Offset;
            values[i] = PackedComplex.Of(real[0], real[SiteLayout.Lanes]);
        }
    }

    [MethodImpl(PackedComplex.Kernel)]
    public static void WriteConjugate(ReadOnlySpan<Complex> vector, Field field)
    {
        double* data = field.Data;
        ReadOnlySpan<(int Offset, int Index)> places = field.Lattice.Places;
        vector = vector[..places.Length];
        for (int i = 0; i < places.Length; i++)
        {
            double* real = data + places[i].Offset;
            (real[0], real[SiteLayout.Lanes]) = (vector[i].Real, -vector[i].Imaginary);
        }
    }
}
