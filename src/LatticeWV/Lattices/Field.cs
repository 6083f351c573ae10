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

    private const long Unnamed = 0;

    private readonly double[] _storage;
    private long _revision;

    public Field(Lattice lattice, int serial)
    {
        Lattice = lattice;
        Length = lattice.Layout.Blocks * lattice.Layout.BlockLength;
        _storage = GC.AllocateArray<double>(checked((int)((lattice.FieldBytes + PageBytes) / sizeof(double))), pinned: true);
        // Fields start at different places in a page, or those of one sweep would fight over the same cache sets.
        byte* start = (byte*)Unsafe.AsPointer(ref _storage[0]);
        DataToRead = (double*)(start + (((long)serial * StaggerBytes - (long)start) & (PageBytes - 1)));
    }

    public Lattice Lattice { get; }

    /// <summary>For kernels. Aligned to a cache line. Taking it counts as a write, so take it anew for each operation.</summary>
    public double* Data
    {
        get
        {
            _revision = Unnamed;
            return DataToRead;
        }
    }

    /// <summary>The same address, for a kernel that writes nothing through it.</summary>
    public double* DataToRead { get; }

    /// <summary>Names the contents: among the fields of a lattice, and over time, equal revisions mean equal values.</summary>
    public long Revision => _revision == Unnamed ? _revision = Lattice.NewRevision() : _revision;

    /// <summary>The doubles without the halo.</summary>
    public int Length { get; }

    public Span<double> Doubles => new(Data, Length);

    public Complex this[int component, int site]
    {
        get
        {
            double* real = DataToRead + Offset(component, site);
            return new Complex(real[0], real[SiteLayout.Lanes]);
        }

        set
        {
            double* real = Data + Offset(component, site);
            (real[0], real[SiteLayout.Lanes]) = (value.Real, value.Imaginary);
        }
    }

    /// <summary>Copies another field, and so takes on its revision.</summary>
    public void Set(Field other)
    {
        long revision = other.Lattice == Lattice ? other.Revision : Unnamed;
        new ReadOnlySpan<double>(other.DataToRead, other.Length).CopyTo(Doubles);
        _revision = revision;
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
            whole[index] = new Complex(DataToRead[offset], DataToRead[offset + SiteLayout.Lanes]);
        }

        Lattice.Communicator.Sum(whole);
    }

    /// <summary>The same in a new array.</summary>
    public Complex[] Gather()
    {
        var whole = new Complex[Lattice.Variables];
        Gather(whole);
        return whole;
    }

    /// <summary>Takes this worker's part of a whole vector.</summary>
    public void Scatter(ReadOnlySpan<Complex> whole)
    {
        Span<double> doubles = Doubles;
        doubles.Clear();
        foreach ((int offset, int index) in Lattice.Places)
        {
            (doubles[offset], doubles[offset + SiteLayout.Lanes]) = (whole[index].Real, whole[index].Imaginary);
        }
    }

    /// <summary>Hands a borrowed field back to its lattice.</summary>
    public void Dispose()
    {
        _revision = Unnamed;
        Lattice.Return(this);
    }

    private int Offset(int component, int site) => Lattice.Layout.Offset(site) + 2 * component * SiteLayout.Lanes;
}
