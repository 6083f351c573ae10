using System.Runtime.InteropServices;
using LatticeWV.Archives;
using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace LatticeWV.Runs.Hdf5;

/// <summary>An HDF5 file that any program may have written. Only the dataset that is asked for must be in our layout.</summary>
internal static class PlainFile
{
    public static ReadOnlySpan<byte> Signature => [0x89, (byte)'H', (byte)'D', (byte)'F'];

    public static bool HasAttributes(string path, params string[] names) => Open(path, file => names.All(file.AttributeExists));

    /// <exception cref="InvalidDataException">There is no such dataset of numbers. The message goes on from the file's name.</exception>
    public static FieldSource Field(string path, string name)
    {
        ulong[]? shape = Open(path, file => file.LinkExists(name) && file.Get(name) is IH5Dataset found ? found.Space.Dimensions : null);
        if (shape is not { Length: >= 2 } || shape.Any(extent => extent is 0 or > int.MaxValue))
        {
            throw new InvalidDataException($"has no dataset /{name} of the shape [component, extents...]");
        }

        int components = (int)shape[0];
        int[] extents = [.. shape[1..].Select(extent => (int)extent)];
        string notNumbers = $"has a dataset /{name} that holds neither floating-point nor complex numbers";
        return new FieldSource(components, extents, box =>
            Open(path, file => Read((NativeDataset)file.Dataset(name), new Slab(box, components, [])))
            ?? throw new InvalidDataException(notNumbers));
    }

    private static Complex[]? Read(NativeDataset dataset, Slab part)
    {
        T[] Values<T>()
            where T : unmanaged
        {
            var values = new T[part.Components * part.Box.Volume];
            dataset.Read(values.AsSpan(), new HyperslabSelection(part.Start.Length, part.Start, part.Count));
            return values;
        }

        bool isPair = dataset.Type is { Class: H5DataTypeClass.Compound, Compound.Members: [var re, var im] }
            && re.Type.Class == H5DataTypeClass.FloatingPoint && im.Type.Class == H5DataTypeClass.FloatingPoint;
        return (dataset.Type.Class, dataset.Type.Size) switch
        {
            (H5DataTypeClass.FloatingPoint, 8) => Array.ConvertAll(Values<double>(), x => (Complex)x),
            (H5DataTypeClass.FloatingPoint, 4) => Array.ConvertAll(Values<float>(), x => (Complex)x),
            (_, 16) when isPair => Array.ConvertAll(Values<Pair<double>>(), pair => new Complex(pair.R, pair.I)),
            (_, 8) when isPair => Array.ConvertAll(Values<Pair<float>>(), pair => new Complex(pair.R, pair.I)),
            _ => null,
        };
    }

    private static T Open<T>(string path, Func<NativeFile, T> read)
    {
        using var stream = new GuardedStream(path);
        try
        {
            RootHeader.Verify(stream);
            stream.Position = 0;
            using NativeFile file = H5File.Open(stream);
            return read(file);
        }
        catch (Exception fault)
        {
            // PureHDF has no exception of its own for a file that makes no sense.
            throw new InvalidDataException($"is damaged: {fault.GetBaseException().Message.Split('\n')[0].TrimEnd('.')}");
        }
    }

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Pair<T>(T R, T I);
}
