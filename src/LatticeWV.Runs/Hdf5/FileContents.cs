using LatticeWV.Lattices;

namespace LatticeWV.Runs.Hdf5;

/// <summary>A dataset in the root of a file: float64, or the compound (r, i) that h5py reads as complex.</summary>
internal sealed record Dataset(string Name, bool IsComplex)
{
    public int DoublesPerValue => IsComplex ? 2 : 1;
}

/// <summary>All that a file holds but its fields' values. Every dataset is shaped [component, extents...].</summary>
/// <param name="Attributes">Each a long, a double or a string.</param>
internal sealed record FileHeader(
    int Components, int[] Extents, IReadOnlyList<Dataset> Datasets, IReadOnlyDictionary<string, object> Attributes)
{
    public ulong[] Shape => new Slab(new Box(new int[Extents.Length], Extents), Components, []).Count;

    public string ShapeText => $"[{string.Join(", ", Shape)}]";
}

/// <summary>The values of a file's datasets within one box, each in the order [component, site].</summary>
internal sealed record Slab(Box Box, int Components, double[][] Values)
{
    public ulong[] Start => [0, .. Box.Origin.Select(coordinate => (ulong)coordinate)];

    public ulong[] Count => [(ulong)Components, .. Box.Size.Select(extent => (ulong)extent)];

    public static Slab Empty(FileHeader header, Box box)
    {
        double[] Allocate(Dataset dataset) =>
            GC.AllocateArray<double>(checked((int)(box.Volume * header.Components * dataset.DoublesPerValue)), pinned: true);

        return new Slab(box, header.Components, [.. header.Datasets.Select(Allocate)]);
    }

    /// <summary>The slab is some time slices of the field's box. A real dataset takes the real part.</summary>
    public void Take(int dataset, Field field)
    {
        double[] values = Values[dataset];
        bool isComplex = values.Length > Box.Volume * Components;
        int first = (Box.Origin[0] - field.Lattice.Box.Origin[0]) * Box.Stride(0);
        for (int component = 0, i = 0; component < Components; component++)
        {
            for (int site = first; site < first + Box.Volume; site++)
            {
                Complex value = field[component, site];
                values[i++] = value.Real;
                if (isComplex)
                {
                    values[i++] = value.Imaginary;
                }
            }
        }
    }

    public void Give(int dataset, Field field)
    {
        double[] values = Values[dataset];
        bool isComplex = values.Length > Box.Volume * Components;
        for (int component = 0, i = 0; component < Components; component++)
        {
            for (int site = 0; site < Box.Volume; site++)
            {
                field[component, site] = new Complex(values[i++], isComplex ? values[i++] : 0);
            }
        }
    }
}

/// <summary>One worker's view of a file that has passed its checksum.</summary>
internal sealed class FileContents(FileHeader header, Slab slab)
{
    public FileHeader Header => header;

    public void CopyTo(string dataset, Field field)
    {
        int index = header.Datasets.Index().Single(entry => entry.Item.Name == dataset).Index;
        slab.Give(index, field);
    }
}

/// <summary>A file is missing, cut short, altered, or not one of ours. The message names it.</summary>
internal sealed class DamagedFileException(string message) : IOException(message);
