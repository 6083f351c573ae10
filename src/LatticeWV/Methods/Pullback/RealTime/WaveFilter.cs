using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LatticeWV.Lattices;
using Block = MathNet.Numerics.LinearAlgebra.Matrix<System.Numerics.Complex>;
using RealMatrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace LatticeWV.Methods.Pullback.RealTime;

/// <summary>
/// A matrix that acts on each standing wave of space alone, with a dense block over components and times. Every worker works out the
/// whole product. Collective.
/// </summary>
internal sealed class WaveFilter : IFieldFilter
{
    private readonly Lattice _lattice;
    private readonly int _places, _order, _half;
    private readonly double[] _waves, _bySite, _byWave, _ofRealParts, _ofImaginaryParts;

    // For each wave, its block's columns. Like each place's or wave's values, a column holds its real and then its imaginary parts.
    private readonly double[][] _columns;
    private readonly (int InField, int InTable)[] _variables;

    /// <param name="blocks">One for each of the <see cref="Waves"/>, ordered [component, time].</param>
    public WaveFilter(Lattice lattice, IReadOnlyList<Block> blocks)
    {
        (_lattice, _places, _order) = (lattice, blocks.Count, blocks[0].RowCount);
        _half = (_order + SiteLayout.Lanes - 1) / SiteLayout.Lanes * SiteLayout.Lanes;
        _waves = Waves(lattice.Extents).ToRowMajorArray();
        (_bySite, _byWave) = (new double[_places * Width], new double[_places * Width]);
        (_ofRealParts, _ofImaginaryParts) = (new double[Width], new double[Width]);
        _variables = [.. lattice.Places.Select(one => (one.Offset, one.Index % _places * Width + one.Index / _places))];
        _columns = [.. blocks.Select(ColumnsOf)];
    }

    private int Width => 2 * _half;

    /// <summary>The counted work of one product, which is about one unit for every four multiplications.</summary>
    public static double WorkFor(IReadOnlyList<int> extents, int components)
    {
        const double OfCopying = 4;
        (double order, double places) = (components * extents[0], Box.VolumeOf(extents) / extents[0]);
        return order * places * (order + places + OfCopying);
    }

    /// <summary>Hartley's waves (cos k·n + sin k·n)/√V_s over the places n of a time slice. The matrix is its own inverse.</summary>
    public static RealMatrix Waves(IReadOnlyList<int> extents)
    {
        int[] space = [.. extents.Skip(1).DefaultIfEmpty(1)];
        var slice = new Box(new int[space.Length], space);
        double Angle(int wave, int place) =>
            space.Select((extent, i) => Math.Tau * slice.Coordinate(wave, i) * slice.Coordinate(place, i) / extent).Sum();
        double Height(int wave, int place) => (Math.Cos(Angle(wave, place)) + Math.Sin(Angle(wave, place))) / Math.Sqrt(slice.Volume);
        return RealMatrix.Build.Dense((int)slice.Volume, (int)slice.Volume, Height);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(Field v, Field result, double scale, ReadOnlySpan<double> weights, ReadOnlySpan<Field> terms, bool isReal)
    {
        Read(v);
        Transform(_bySite, _byWave);
        for (int wave = 0; wave < _places; wave++)
        {
            Multiply(_columns[wave], _byWave.AsSpan(wave * Width, Width));
        }

        Transform(_byWave, _bySite);
        using Field product = _lattice.Borrow();
        Write(product);
        result.SetSum([scale, .. weights], [product, .. terms]);
        if (isReal)
        {
            result.SetRealPart(result);
        }
    }

    // result = Σ_j factors[j] rows[j], three vectors at a time so that no sum waits for the last.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe void Combine(ReadOnlySpan<double> factors, double[] rows, Span<double> result)
    {
        Span<Vector<double>> sums = MemoryMarshal.Cast<double, Vector<double>>(result);
        fixed (double* start = rows)
        {
            for (int i = 0, width = sums.Length; i < width; i += 3)
            {
                (int second, int third) = (Math.Min(1, width - 1 - i), Math.Min(2, width - 1 - i));
                Vector<double> a = default, b = default, c = default;
                Vector<double>* row = (Vector<double>*)start + i;
                foreach (double factor in factors)
                {
                    var f = new Vector<double>(factor);
                    (a, b, c) = (Simd.AddProduct(a, f, *row), Simd.AddProduct(b, f, row[second]), Simd.AddProduct(c, f, row[third]));
                    row += width;
                }

                (sums[i], sums[i + second], sums[i + third]) = (a, b, c);
            }
        }
    }

    private double[] ColumnsOf(Block block)
    {
        double[] columns = new double[_order * Width];
        foreach ((int row, int column, Complex value) in block.EnumerateIndexed())
        {
            (columns[column * Width + row], columns[column * Width + _half + row]) = (value.Real, value.Imaginary);
        }

        return columns;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void Read(Field v)
    {
        Array.Clear(_bySite);
        foreach ((int inField, int inTable) in _variables)
        {
            (_bySite[inTable], _bySite[inTable + _half]) = (v.DataToRead[inField], v.DataToRead[inField + SiteLayout.Lanes]);
        }

        _lattice.Communicator.Sum(_bySite);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Write(Field product)
    {
        Span<double> doubles = product.Doubles;
        doubles.Clear();
        foreach ((int inField, int inTable) in _variables)
        {
            (doubles[inField], doubles[inField + SiteLayout.Lanes]) = (_bySite[inTable], _bySite[inTable + _half]);
        }
    }

    private void Transform(double[] from, double[] to)
    {
        for (int i = 0; i < _places; i++)
        {
            Combine(_waves.AsSpan(i * _places, _places), from, to.AsSpan(i * Width, Width));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Multiply(double[] columns, Span<double> values)
    {
        Combine(values[.._order], columns, _ofRealParts);
        Combine(values.Slice(_half, _order), columns, _ofImaginaryParts);
        for (int i = 0; i < _order; i++)
        {
            values[i] = _ofRealParts[i] - _ofImaginaryParts[_half + i];
            values[_half + i] = _ofRealParts[_half + i] + _ofImaginaryParts[i];
        }
    }
}
