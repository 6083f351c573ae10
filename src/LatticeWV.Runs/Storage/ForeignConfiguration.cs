using LatticeWV.Archives;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Runs.Hdf5;
using LatticeWV.Sampling;

namespace LatticeWV.Runs.Storage;

/// <summary>A configuration in any format that we read, of which only the point on the real surface is used.</summary>
/// <param name="Archive">Null for an HDF5 file.</param>
internal sealed record ForeignConfiguration(string Path, FieldSource X, LinkArchive? Archive)
{
    /// <summary>Whether it is an HDF5 file with our checksum.</summary>
    public bool IsSealed => Archive is null && PlainFile.HasAttributes(Path, FieldFile.VersionAttribute, Checksum.Attribute);

    /// <summary>Whether a run wrote it, so that it also says where its chain stood.</summary>
    public bool IsOfARun => IsSealed && PlainFile.HasAttributes(Path, Configurations.InputAttribute);

    /// <summary>The format is told by the first bytes, whatever the name.</summary>
    /// <exception cref="BadInputException">The file cannot be read, or is not what it should be.</exception>
    public static T Use<T>(string path, Func<ForeignConfiguration, T> use)
    {
        using FileStream file = OpenFile(path);
        try
        {
            byte[] start = new byte[PlainFile.Signature.Length];
            file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
            return use(start.SequenceEqual(PlainFile.Signature) ? new(path, PlainFile.Field(path, Configurations.X), Archive: null)
                : LinkArchive.Open(file) is { } archive ? new(path, archive.Links, archive)
                : throw new InvalidDataException("is damaged, or is no configuration: it does not begin as HDF5, NERSC or ILDG files do"));
        }
        catch (InvalidDataException fault)
        {
            throw new BadInputException($"{path} {fault.Message}.");
        }
        catch (DamagedFileException fault)
        {
            throw new BadInputException(fault.Message);
        }
    }

    /// <summary>Collective over the chain's team.</summary>
    public static void Start(string path, ChainState chain, Model model, ulong hash)
    {
        Lattice lattice = chain.X.Lattice;
        (Complex[] values, string? refusal) = ([], null);
        try
        {
            values = Use(path, file => file.X.Read(lattice.Box));
        }
        catch (BadInputException fault)
        {
            refusal = fault.Message;
        }

        if (lattice.Communicator.First(refusal) is { } first)
        {
            throw new BadInputException($"run.start_from: {first}");
        }

        FieldSource.Start(chain, model, values, hash);
    }

    /// <summary>Checks all that the file states, and that a chain of the model can stand there. Returns a hash of the point.</summary>
    public ulong Vet(Model model)
    {
        _ = IsSealed ? FieldFile.Inspect(Path) : null;
        Archive?.Verify();
        return X.Vet(model);
    }

    private static FileStream OpenFile(string path)
    {
        try
        {
            FileStream file = File.OpenRead(path);
            if (!file.CanSeek)
            {
                file.Dispose();
                throw new BadInputException($"{path} must be a file, not a pipe.");
            }

            return file;
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = Directory.Exists(path) ? "is a folder"
                : File.Exists(path) ? $"cannot be read: {fault.Message}"
                : "does not exist";
            throw new BadInputException($"{path} {cause.TrimEnd('.')}.");
        }
    }
}
