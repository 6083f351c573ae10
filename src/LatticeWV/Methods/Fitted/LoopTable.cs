using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Methods.Fitted;

/// <summary>
/// Copies the links of loops between a field and batches, which have a loop in each SIMD lane. In a gauge theory a loop is a line
/// of links around time, and otherwise a single matrix. Workers that share a line each get all of it. Collective.
/// </summary>
internal sealed unsafe class LoopTable
{
    private const int Absent = -1;

    private readonly Lattice _lattice;
    private readonly LinkShape _shape;
    private readonly bool _isCut;
    private readonly int _batchesOfKind;

    // Where each link starts in a field, in the order [batch, link of the loop, lane].
    private readonly int[] _offsets;

    public LoopTable(LinkModel model, Lattice lattice)
    {
        (_lattice, _shape, Length) = (lattice, model.Shape, LengthOf(model));
        _isCut = Length > 1 && lattice.Decomposition.Grid[0] > 1;
        int loops = (int)((_isCut ? lattice.Volume : lattice.Layout.Sites) / Length), lanes = SiteLayout.Lanes;
        _batchesOfKind = (loops + lanes - 1) / lanes;
        Batches = KindsOf(model) * _batchesOfKind;
        _offsets = [.. Enumerable.Repeat(Absent, Batches * Length * lanes)];
        for (int kind = 0; kind < KindsOf(model); kind++)
        {
            for (int site = 0; site < lattice.Layout.Sites; site++)
            {
                (int t, int loop) = Math.DivRem(_isCut ? (int)lattice.GlobalSite(site) : site, loops);
                int batch = kind * _batchesOfKind + loop / lanes;
                _offsets[(batch * Length + t) * lanes + loop % lanes] = lattice.Layout.Offset(site) + 2 * lanes * _shape.FirstElement(kind);
            }
        }

        OwnBatches = [.. _offsets.Chunk(Length * lanes).Index().Where(batch => batch.Item.Max() != Absent).Select(batch => batch.Index)];
    }

    /// <summary>The links of a loop.</summary>
    public int Length { get; }

    public int Batches { get; }

    /// <summary>Those of which this worker has a link.</summary>
    public int[] OwnBatches { get; }

    /// <summary>How many links of a site lie on loops.</summary>
    public static int KindsOf(LinkModel model) => model.IsGaugeInvariant ? 1 : model.Links;

    public static int LengthOf(LinkModel model) => model.IsGaugeInvariant ? model.Extents[0] : 1;

    public int KindOf(int batch) => batch / _batchesOfKind;

    /// <summary>The sum over the loops of a batch that this worker answers for: those whose first link it has.</summary>
    public Complex Sum(int batch, ComplexLanes values, Func<Complex, Complex> term)
    {
        Complex sum = 0;
        for (int lane = 0; lane < SiteLayout.Lanes; lane++)
        {
            sum += _offsets[batch * Length * SiteLayout.Lanes + lane] == Absent ? 0 : term(new Complex(values.Re[lane], values.Im[lane]));
        }

        return sum;
    }

    /// <param name="links">Gets the matrices in the order [batch, link of the loop], with zeros in the lanes that have no loop.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(Field field, LaneMatrices links)
    {
        links.Doubles.Clear();
        for (int i = 0; i < _offsets.Length; i++)
        {
            if (_offsets[i] != Absent)
            {
                Copy(field.DataToRead + _offsets[i], PlaceOf(i, links));
            }
        }

        if (_isCut)
        {
            _lattice.Communicator.Sum(links.Doubles);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(LaneMatrices links, Field field)
    {
        double* data = field.Data;
        for (int i = 0; i < _offsets.Length; i++)
        {
            if (_offsets[i] != Absent)
            {
                Copy(PlaceOf(i, links), data + _offsets[i]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double* PlaceOf(int i, LaneMatrices links) =>
        (double*)Unsafe.AsPointer(ref links[i / SiteLayout.Lanes][0, 0]) + i % SiteLayout.Lanes;

    // One lane of a matrix.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Copy(double* from, double* to)
    {
        for (int i = 0, end = 2 * _shape.Elements * SiteLayout.Lanes; i < end; i += SiteLayout.Lanes)
        {
            to[i] = from[i];
        }
    }
}

/// <summary>The memory of so many <see cref="LaneMatrix"/>es.</summary>
internal sealed unsafe class LaneMatrices(int count, int order)
{
    private readonly ComplexLanes[] _elements = GC.AllocateArray<ComplexLanes>(count * order * order, pinned: true);

    public Span<double> Doubles => MemoryMarshal.Cast<ComplexLanes, double>(_elements.AsSpan());

    public LaneMatrix this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new((ComplexLanes*)Unsafe.AsPointer(ref _elements[index * order * order]), order);
    }
}
