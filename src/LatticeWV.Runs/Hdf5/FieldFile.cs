using System.Runtime.InteropServices;
using LatticeWV.Lattices;
using PureHDF;
using PureHDF.VOL.Native;

namespace LatticeWV.Runs.Hdf5;

/// <summary>A field to be saved. Unless it is complex, its real part is.</summary>
internal sealed record NamedField(string Name, Field Field, bool IsComplex = false);

/// <summary>Write-once HDF5 files of fields, the same whatever the layout of workers, with a format version and a checksum.</summary>
internal static class FieldFile
{
    /// <summary>A file bears the first format that can hold it, so that older programs read what they can.</summary>
    public const long FirstFormat = 1, LatestFormat = 3;

    public const string VersionAttribute = "format_version";

    /// <summary>A greater version is damage, not the future.</summary>
    private const long LastVersion = 200;

    private const long LargeField = 1 << 23;

    /// <summary>When this returns the file is on the disk; until then, the path keeps what it had. Collective over the lattice.</summary>
    /// <param name="attributes">Longs, doubles and strings. Worker 0's are written, with the format version and the checksum.</param>
    /// <param name="warn">Told once in a job's life if parallel HDF5 is missing.</param>
    /// <exception cref="RunFailedException">On every worker, if the file cannot be written.</exception>
    public static void Write(
        string path, IReadOnlyList<NamedField> fields, IReadOnlyDictionary<string, object> attributes, Action<string> warn)
    {
        Lattice lattice = fields[0].Field.Lattice;
        ICommunicator workers = lattice.Communicator;
        var all = attributes.ToDictionary(one => one.Key, one => one.Value is int number ? (long)number : one.Value);
        all.TryAdd(VersionAttribute, FirstFormat);
        Dataset[] datasets = [.. fields.Select(field => new Dataset(field.Name, field.IsComplex))];
        var header = new FileHeader(lattice.Components, lattice.Extents, datasets, all);

        // Left to itself, the collector keeps the buffers of many earlier files.
        if (lattice.FieldBytes > LargeField)
        {
            GC.Collect();
        }

        IEnumerable<Slab> own = new Share(header, lattice.Decomposition, workers.Rank).Of(fields);
        all[Checksum.Attribute] = Checksum.Text(Checksum.Total(workers, Checksum.Of(header, own)) + Checksum.Of(header));
        if (workers.First(new FieldFileWriter(path, header, lattice.Decomposition, warn).Write(workers, own)) is { } fault)
        {
            throw new RunFailedException($"Cannot write {path}: {fault}");
        }
    }

    /// <summary>Each worker reads its own box, and together they check the whole. Collective: all workers throw, or none.</summary>
    /// <exception cref="DamagedFileException">The file cannot be trusted.</exception>
    /// <exception cref="BadInputException">It is of a later format, or of another lattice.</exception>
    public static FileContents Read(string path, Lattice lattice)
    {
        ICommunicator workers = lattice.Communicator;
        (FileHeader header, Slab slab) = Together(workers, () => Open(path, (file, header) =>
        {
            if (header.Components == lattice.Components && header.Extents.SequenceEqual(lattice.Extents))
            {
                return (header, ManagedHdf5.ReadSlab(file, header, lattice.Box));
            }

            Verify(path, header, SumOfFields(file, header));
            string expected = $"[{lattice.Components}, {string.Join(", ", lattice.Extents)}]";
            throw new BadInputException($"{path} holds fields of shape {header.ShapeText}, but this model's are {expected}.");
        }));
        ulong sum = Checksum.Total(workers, Checksum.Of(header, slab));
        return Together(workers, () => new FileContents(Verify(path, header, sum), slab));
    }

    /// <summary>Checks a whole file in one process, a piece at a time.</summary>
    /// <exception cref="DamagedFileException">The file cannot be trusted.</exception>
    /// <exception cref="BadInputException">It is of a later format.</exception>
    public static FileHeader Inspect(string path) => Open(path, (file, header) => Verify(path, header, SumOfFields(file, header)));

    /// <summary>Checks a file, and gives one process these datasets of the whole lattice, in the order [component, site].</summary>
    /// <inheritdoc cref="Inspect" path="/exception"/>
    public static (FileHeader Header, Complex[][] Fields) ReadWhole(string path, params string[] names) => Open(path, (file, header) =>
    {
        Slab whole = ManagedHdf5.ReadSlab(file, header, new Box(new int[header.Extents.Length], header.Extents));
        Complex[] Values(string name) => header.Datasets.Zip(whole.Values).Single(one => one.First.Name == name) switch
        {
            ({ IsComplex: true }, double[] parts) => MemoryMarshal.Cast<double, Complex>(parts).ToArray(),
            (_, double[] reals) => Array.ConvertAll(reals, x => (Complex)x),
        };

        return (Verify(path, header, Checksum.Of(header, whole)), Array.ConvertAll(names, Values));
    });

    /// <summary>Quick for a file of any size, but it may be damaged unseen.</summary>
    /// <inheritdoc cref="Inspect" path="/exception"/>
    public static FileHeader ReadUncheckedHeader(string path) => Open(path, (_, header) => header);

    /// <summary>About so many values of a complex dataset: all components of the sites nearest to the origin. Just as unchecked.</summary>
    /// <inheritdoc cref="Inspect" path="/exception"/>
    public static Complex[] ReadUncheckedCorner(string path, string dataset, int count) => Open(path, (file, header) =>
    {
        int[] size = new int[header.Extents.Length];
        for (int direction = 0, sites = count / header.Components; direction < size.Length; sites /= size[direction++])
        {
            size[direction] = Math.Clamp(sites, 1, header.Extents[direction]);
        }

        FileHeader only = header with { Datasets = [new Dataset(dataset, IsComplex: true)] };
        double[] parts = ManagedHdf5.ReadSlab(file, only, new Box(new int[size.Length], size)).Values[0];
        return MemoryMarshal.Cast<double, Complex>(parts).ToArray();
    });

    private static T Open<T>(string path, Func<NativeFile, FileHeader, T> read)
    {
        try
        {
            using var stream = new GuardedStream(path);
            RootHeader.Verify(stream);
            stream.Position = 0;
            using NativeFile file = H5File.Open(stream);
            return ManagedHdf5.ReadAttribute(file, VersionAttribute) switch
            {
                long and >= FirstFormat and <= LatestFormat => read(file, ManagedHdf5.ReadHeader(file, stream.Length)),
                long version and > LatestFormat and <= LastVersion => throw new BadInputException(
                    $"{path} is of format {version}, and this version of LatticeWV reads up to {LatestFormat}. Use a later one."),
                _ => throw new InvalidDataException($"it has no valid {VersionAttribute}"),
            };
        }
        catch (Exception exception) when (exception is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new DamagedFileException($"{path} does not exist.");
        }
        catch (UnauthorizedAccessException exception)
        {
            throw new BadInputException($"{path} cannot be read: {exception.Message}");
        }
        catch (Exception exception) when (exception is not (BadInputException or DamagedFileException))
        {
            // PureHDF has no exception of its own for a file that makes no sense.
            string cause = exception.GetBaseException().Message.Split('\n')[0].TrimEnd('.');
            throw new DamagedFileException($"{path} is damaged, or is not a file of LatticeWV: {cause}.");
        }
    }

    private static ulong SumOfFields(NativeFile file, FileHeader header)
    {
        IEnumerable<Box> pieces = new Share(header, Decomposition.Whole(header.Extents), worker: 0).Pieces();
        return Checksum.Of(header, pieces.Select(piece => ManagedHdf5.ReadSlab(file, header, piece)));
    }

    private static FileHeader Verify(string path, FileHeader header, ulong sumOfFields) =>
        Checksum.Text(sumOfFields + Checksum.Of(header)).Equals(header.Attributes.GetValueOrDefault(Checksum.Attribute))
            ? header
            : throw new DamagedFileException($"{path} is damaged: its checksum does not match its contents.");

    private static T Together<T>(ICommunicator workers, Func<T> step)
    {
        (T? result, string? refusal, string? damage) = (default, null, null);
        try
        {
            result = step();
        }
        catch (BadInputException exception)
        {
            refusal = exception.Message;
        }
        catch (DamagedFileException exception)
        {
            damage = exception.Message;
        }

        return workers.First(refusal) is { } refused ? throw new BadInputException(refused)
            : workers.First(damage) is { } damaged ? throw new DamagedFileException(damaged)
            : result!;
    }
}
