using System.Runtime.CompilerServices;

namespace LatticeWV.Lattices;

/// <summary>
/// One worker's part of a vector in C^N, stored as <see cref="SiteLayout"/> says, with its halo behind it.
/// The arithmetic is in <see cref="FieldAlgebra"/>.
/// </summary>
internal sealed unsafe class Field : IDisposable
{
    private const int PageBytes = 4096;
    private const int StaggerBytes = 9 * 64;

    private readonly double[] _storage;

    public Field(Lattice lattice, int serial)
    {
        Lattice = lattice;
        Length = lattice.Layout.Blocks * lattice.Layout.BlockLength;
        _storage = GC.AllocateArray<double>(checked((int)((lattice.FieldBytes + PageBytes) / sizeof(double))), pinned: true);
        // Fields start at different places in a page, or those of one sweep would fight over the same cache sets.
        byte* start = (byte*)Unsafe.AsPointer(ref _storage[0]);
        Data = (double*)(start + (((long)serial * StaggerBytes - (long)start) & (PageBytes - 1)));
    }

    public Lattice Lattice { get; }

    /// <summary>For kernels. Aligned to a cache line.</summary>
    public double* Data { get; }

    /// <summary>The doubles without the halo.</summary>
    public int Length { get; }

    public Span<double> Doubles => new(Data, Length);

    public Complex this[int component, int site]
    {
        get
        {
            double* real = At(component, site);
            return new Complex(real[0], real[SiteLayout.Lanes]);
        }

        set
        {
            double* real = At(component, site);
            (real[0], real[SiteLayout.Lanes]) = (value.Real, value.Imaginary);
        }
    }

    /// <summary>Writes this worker's values in the order [component, site].</summary>
    public void CopyTo(Span<Complex> values)
    {
        for (int component = 0, i = 0; component < Lattice.Components; component++)
        {
            for (int site = 0; site < Lattice.Layout.Sites; site++)
            {
                values[i++] = this[component, site];
            }
        }
    }

    /// <summary>Reads this worker's values in the order [component, site].</summary>
    public void CopyFrom(ReadOnlySpan<Complex> values)
    {
        Doubles.Clear(); // A diverged flow may have left NaN in the empty lanes.
        for (int component = 0, i = 0; component < Lattice.Components; component++)
        {
            for (int site = 0; site < Lattice.Layout.Sites; site++)
            {
                this[component, site] = values[i++];
            }
        }
    }

    /// <summary>Gives every worker the whole vector, in the order [component, global site]. Collective.</summary>
    public void Gather(Span<Complex> whole)
    {
        whole.Clear();
        foreach ((int offset, int index) in Lattice.Places)
        {
            whole[index] = new Complex(Data[offset], Data[offset + SiteLayout.Lanes]);
        }

        Lattice.Communicator.Sum(whole);
    }

    /// <summary>Takes this worker's part of a whole vector.</summary>
    public void Scatter(ReadOnlySpan<Complex> whole)
    {
        Doubles.Clear();
        foreach ((int offset, int index) in Lattice.Places)
        {
            (Data[offset], Data[offset + SiteLayout.Lanes]) = (whole[index].Real, whole[index].Imaginary);
        }
    }

    /// <summary>Hands a borrowed field back to its lattice.</summary>
    public void Dispose() => Lattice.Return(this);

    private double* At(int component, int site) => Data + Lattice.Layout.Offset(site) + 2 * component * SiteLayout.Lanes;
}
