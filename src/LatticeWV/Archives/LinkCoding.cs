using System.Buffers.Binary;
using LatticeWV.Geometries;
using LatticeWV.Lattices;

namespace LatticeWV.Archives;

/// <summary>
/// How NERSC and ILDG files both lay out links. From the slowest index to the fastest: t, z, y, x, the direction x, y, z, t, the row,
/// the column, and the real and the imaginary part. Our directions 0 to 3 are t, x, y, z, and z runs fastest.
/// </summary>
/// <param name="Bits">Of a real number: 32 or 64.</param>
/// <param name="Rows">Those of a matrix that are stored: 2 or 3.</param>
internal sealed record LinkCoding(int Bits, int Rows = ColourMatrix.Order, bool IsBigEndian = true)
{
    public const int Directions = 4;

    public static LinkShape Shape { get; } = new(ColourMatrix.Order, Links: Directions, Scalars: 0);

    public int BytesPerSite => Directions * StoredElements * 2 * BytesPerNumber;

    private int BytesPerNumber => Bits / 8;

    private int StoredElements => Rows * ColourMatrix.Order;

    /// <summary>As a double, since a damaged header may name any lattice.</summary>
    public double BytesOf(int[] extents) => extents.Aggregate((double)BytesPerSite, (bytes, extent) => bytes * extent);

    /// <summary>The links that a file holds from an offset on.</summary>
    public FieldSource Decode(Stream file, long offset, int[] extents) => new(Shape.Components, extents, box =>
    {
        var values = new Complex[Shape.Components * box.Volume];
        byte[] line = new byte[box.Size[1] * BytesPerSite];
        foreach ((int first, long inFile) in Lines(box, extents))
        {
            file.Position = offset + inFile * BytesPerSite;
            file.ReadExactly(line);
            for (int x = 0; x < box.Size[1]; x++)
            {
                ReadSite(line.AsSpan(x * BytesPerSite), values.AsSpan(first + x * box.Stride(1)), stride: (int)box.Volume);
            }
        }

        return values;
    });

    /// <summary>The bytes of each site, in the file's order. The buffer is used again.</summary>
    public IEnumerable<byte[]> Encode(FieldSource links)
    {
        byte[] site = new byte[BytesPerSite];
        foreach (Box slice in links.Slices)
        {
            Complex[] values = links.Read(slice);
            foreach ((int first, _) in Lines(slice, links.Extents))
            {
                for (int x = 0; x < slice.Size[1]; x++)
                {
                    WriteSite(values.AsSpan(first + x * slice.Stride(1)), stride: (int)slice.Volume, site);
                    yield return site;
                }
            }
        }
    }

    /// <summary>The same as a file holds them.</summary>
    public IEnumerable<byte[]> Sites(Stream file, long offset, int[] extents)
    {
        byte[] site = new byte[BytesPerSite];
        file.Position = offset;
        for (long left = Box.VolumeOf(extents); left > 0; left--)
        {
            file.ReadExactly(site);
            yield return site;
        }
    }

    // The lines along x, each with the number of its first site in the box and in the file.
    private static IEnumerable<(int InBox, long InFile)> Lines(Box box, int[] extents) =>
        from t in Enumerable.Range(0, box.Size[0])
        from z in Enumerable.Range(0, box.Size[3])
        from y in Enumerable.Range(0, box.Size[2])
        let line = ((box.Origin[0] + (long)t) * extents[3] + box.Origin[3] + z) * extents[2] + box.Origin[2] + y
        select (t * box.Stride(0) + y * box.Stride(2) + z, line * extents[1] + box.Origin[1]);

    private static int FirstElementOf(int directionInFile) => Shape.FirstElement((directionInFile + 1) % Directions);

    private void ReadSite(ReadOnlySpan<byte> bytes, Span<Complex> values, int stride)
    {
        for (int direction = 0; direction < Directions; direction++)
        {
            ColourMatrix link = default;
            for (int i = 0; i < StoredElements; i++, bytes = bytes[(2 * BytesPerNumber)..])
            {
                link[i] = new Complex(ReadNumber(bytes), ReadNumber(bytes[BytesPerNumber..]));
            }

            link = Rows < ColourMatrix.Order ? link.WithThirdRow() : link;
            for (int i = 0; i < ColourMatrix.Elements; i++)
            {
                values[(FirstElementOf(direction) + i) * stride] = link[i];
            }
        }
    }

    private void WriteSite(ReadOnlySpan<Complex> values, int stride, Span<byte> bytes)
    {
        for (int direction = 0; direction < Directions; direction++)
        {
            for (int i = 0; i < StoredElements; i++, bytes = bytes[(2 * BytesPerNumber)..])
            {
                Complex element = values[(FirstElementOf(direction) + i) * stride];
                WriteBigEndian(element.Real, bytes);
                WriteBigEndian(element.Imaginary, bytes[BytesPerNumber..]);
            }
        }
    }

    private double ReadNumber(ReadOnlySpan<byte> bytes) => (Bits, IsBigEndian) switch
    {
        (32, true) => BinaryPrimitives.ReadSingleBigEndian(bytes),
        (32, false) => BinaryPrimitives.ReadSingleLittleEndian(bytes),
        (_, true) => BinaryPrimitives.ReadDoubleBigEndian(bytes),
        (_, false) => BinaryPrimitives.ReadDoubleLittleEndian(bytes),
    };

    private void WriteBigEndian(double number, Span<byte> bytes)
    {
        if (Bits == 32)
        {
            BinaryPrimitives.WriteSingleBigEndian(bytes, (float)number);
        }
        else
        {
            BinaryPrimitives.WriteDoubleBigEndian(bytes, number);
        }
    }
}
