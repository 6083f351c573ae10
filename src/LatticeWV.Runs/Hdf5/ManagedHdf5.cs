using System.Buffers;
using System.Runtime.InteropServices;
using LatticeWV.Lattices;
using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace LatticeWV.Runs.Hdf5;

/// <summary>Reading and writing by one process, with PureHDF, which needs no native library.</summary>
internal static class ManagedHdf5
{
    private static readonly H5WriteOptions Options = new(
        PreferCompactDatasetLayout: false,
        FieldNameMapper: field => field.Name.ToLowerInvariant());

    /// <summary>Lays out a whole file and writes the given slabs. The rest is left for others to write.</summary>
    public static void Write(Stream stream, FileHeader header, IEnumerable<Slab> slabs)
    {
        var file = new H5File { Attributes = new(header.Attributes) };
        foreach (Dataset dataset in header.Datasets)
        {
            file[dataset.Name] = dataset.IsComplex ? new H5Dataset<Memory<Pair>>(header.Shape) : new H5Dataset<double[]>(header.Shape);
        }

        using H5NativeWriter writer = file.BeginWrite(stream, Options);
        foreach (Slab slab in slabs)
        {
            foreach ((Dataset dataset, double[] values) in header.Datasets.Zip(slab.Values))
            {
                if (dataset.IsComplex)
                {
                    using var pairs = new Pairs(values);
                    writer.Write((H5Dataset<Memory<Pair>>)file[dataset.Name], pairs.Memory, fileSelection: Selection(slab));
                }
                else
                {
                    writer.Write((H5Dataset<double[]>)file[dataset.Name], values, fileSelection: Selection(slab));
                }
            }
        }
    }

    /// <summary>Null unless the file has such an attribute, of a type that we write.</summary>
    public static object? ReadAttribute(NativeFile file, string name) => !file.AttributeExists(name) ? null : Value(file.Attribute(name));

    /// <exception cref="InvalidDataException">The file is not laid out as ours are.</exception>
    public static FileHeader ReadHeader(NativeFile file, long fileBytes)
    {
        IH5Dataset[] datasets = [.. file.Children().OfType<IH5Dataset>()];
        ulong[] shape = datasets is [var first, ..] ? first.Space.Dimensions : [];
        if (shape.Length < 2 || shape.Contains(0UL) || shape.Aggregate(8.0, (bytes, extent) => bytes * extent) > fileBytes
            || datasets.Any(dataset => !dataset.Space.Dimensions.SequenceEqual(shape)
                || (dataset.Type.Class, dataset.Type.Size) is not ((H5DataTypeClass.FloatingPoint, 8) or (H5DataTypeClass.Compound, 16))))
        {
            throw new InvalidDataException("its datasets are not whole fields of one lattice");
        }

        return new FileHeader(
            checked((int)shape[0]),
            [.. shape[1..].Select(extent => checked((int)extent))],
            [.. datasets.Select(dataset => new Dataset(dataset.Name, dataset.Type.Class == H5DataTypeClass.Compound))],
            file.Attributes().ToDictionary(attribute => attribute.Name, KnownValue));

        static object KnownValue(IH5Attribute attribute) =>
            Value(attribute) ?? throw new InvalidDataException($"its attribute {attribute.Name} is of an unknown type");
    }

    public static Slab ReadSlab(NativeFile file, FileHeader header, Box box)
    {
        var slab = Slab.Empty(header, box);
        foreach ((Dataset dataset, double[] values) in header.Datasets.Zip(slab.Values))
        {
            var stored = (NativeDataset)file.Dataset(dataset.Name);
            if (dataset.IsComplex)
            {
                stored.Read(MemoryMarshal.Cast<double, Pair>(values.AsSpan()), Selection(slab));
            }
            else
            {
                stored.Read(values.AsSpan(), Selection(slab));
            }
        }

        return slab;
    }

    private static object? Value(IH5Attribute attribute) => (attribute.Type.Class, attribute.Type.Size) switch
    {
        _ when attribute.Space.Dimensions.Any(extent => extent != 1) => null,
        (H5DataTypeClass.FixedPoint, 8) => attribute.Read<long>(),
        (H5DataTypeClass.FloatingPoint, 8) => attribute.Read<double>(),
        (H5DataTypeClass.VariableLength, _) => attribute.Read<string>() ?? "",
        _ => null,
    };

    private static HyperslabSelection Selection(Slab slab) => new(slab.Start.Length, slab.Start, slab.Count);

    [StructLayout(LayoutKind.Sequential)]
    private struct Pair
    {
        public double R;
        public double I;
    }

    // A view, as a copy of a large field would raise the run's peak of memory.
    private sealed class Pairs(double[] values) : MemoryManager<Pair>
    {
        public override Span<Pair> GetSpan() => MemoryMarshal.Cast<double, Pair>(values.AsSpan());

        public override MemoryHandle Pin(int elementIndex = 0) => values.AsMemory(2 * elementIndex).Pin();

        public override void Unpin()
        {
        }

        protected override void Dispose(bool disposing)
        {
        }
    }
}
