using System.Runtime.InteropServices;
using System.Runtime.InteropServices.Marshalling;
using System.Text;
using LatticeWV.Lattices;
using LatticeWV.Mpi;
using LatticeWV.Mpi.Native;

namespace LatticeWV.Runs.Hdf5;

/// <summary>The collective write of HDF5 1.10 or later, built for MPI. Identifiers have 64 bits; a negative result is a failure.</summary>
internal sealed unsafe class ParallelHdf5
{
    /// <summary>The environment variable that names the library, or is "none" to have one rank write.</summary>
    public const string Variable = "LATTICEWV_HDF5_LIBRARY";

    /// <summary>Open MPI 4 aborts at 256 bytes, which include the endings of our draft and of its own lock file.</summary>
    private const int LongestPath = 200;

    private const long Default = 0;
    private const uint ReadWrite = 1;
    private const int Collective = 1;
    private const int SelectSet = 0;

    private readonly nint _library;

    private ParallelHdf5(nint library)
    {
        _library = library;
        ((delegate* unmanaged<int>)Export("H5dont_atexit"))(); // After a failed write, closing at exit would crash or wait for the others.
        ((delegate* unmanaged<int>)Export("H5open"))();
        ((delegate* unmanaged<long, nint, nint, int>)Export("H5Eset_auto2"))(Default, 0, 0);
    }

    /// <summary>The library that was built for this MPI, or why there is none.</summary>
    public static (ParallelHdf5? Library, string? Lack) Load(MpiLibrary mpi)
    {
        string? given = Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } value ? value : null;
        IEnumerable<string> usual =
            from stem in (string[])["libhdf5", "libhdf5_parallel", $"libhdf5_{mpi.Family.Tag}"]
            from version in (string[])["", ".320", ".310", ".200", ".103"]
            select $"{stem}.so{version}";
        foreach (string name in given is not null ? [given] : LibraryFolders.Candidates(LibraryFolders.OfThisProcess.OfHdf5, [.. usual]))
        {
            if (NativeLibrary.TryLoad(name, out nint library) && NativeLibrary.TryGetExport(library, "H5Pset_fapl_mpio", out _)
                && NativeLibrary.TryGetExport(library, "H5Pset_all_coll_metadata_ops", out _) && mpi.IsUsedBy(library))
            {
                return (new ParallelHdf5(library), null);
            }
        }

        string remedy = $"load its module, install the Debian package libhdf5-{mpi.Family.Tag}-103-1, or set {Variable} to its path";
        return (null, given is null
            ? $"No parallel HDF5 for {mpi.Version} was found ({remedy})"
            : $"{Variable}={given} is not a parallel HDF5, 1.10 or later, for {mpi.Version}");
    }

    /// <summary>Why MPI-IO must not be given this path, or null.</summary>
    public static string? PathProblem(string path) => Path.GetFullPath(path) switch
    {
        var full when full.Contains(':') => "MPI-IO takes what precedes a colon in the folder's path for the name of a file system",
        var full when Encoding.UTF8.GetByteCount(full) > LongestPath => $"MPI-IO may fail on a path of over {LongestPath} bytes",
        _ => null,
    };

    /// <summary>Fills in a file that is laid out. Each rank gives equally many slabs. Collective, and true on all ranks or none.</summary>
    public bool TryWrite(string path, FileHeader header, IEnumerable<Slab> slabs, MpiCommunicator ranks)
    {
        long access = NewProperties("H5P_CLS_FILE_ACCESS_ID_g"), transfer = NewProperties("H5P_CLS_DATASET_XFER_ID_g");
        ((delegate* unmanaged<long, nint, nint, int>)Export("H5Pset_fapl_mpio"))(access, ranks.Handle, ranks.Library.NoInfo);
        ((delegate* unmanaged<long, int, int>)Export("H5Pset_dxpl_mpio"))(transfer, Collective);

        byte* name = Utf8StringMarshaller.ConvertToUnmanaged(Path.GetFullPath(path));
        long file = ((delegate* unmanaged<byte*, uint, long, long>)Export("H5Fopen"))(name, ReadWrite, access);
        Utf8StringMarshaller.Free(name);

        // Every collective step is taken by all ranks or by none.
        bool written = !ranks.Any(file < 0)
            && slabs.All(slab => header.Datasets.Index().All(entry => TryWrite(file, entry.Item.Name, entry.Index, slab, transfer, ranks)))
            && !ranks.Any(((delegate* unmanaged<long, int, int>)Export("H5Fflush"))(file, 0) < 0)
            && !ranks.Any(Call("H5Fclose", file) < 0);
        Call("H5Pclose", transfer);
        Call("H5Pclose", access);
        return written;
    }

    private bool TryWrite(long file, string datasetName, int index, Slab slab, long transfer, MpiCommunicator ranks)
    {
        byte* name = Utf8StringMarshaller.ConvertToUnmanaged(datasetName);
        long dataset = ((delegate* unmanaged<long, byte*, long, long>)Export("H5Dopen2"))(file, name, Default);
        Utf8StringMarshaller.Free(name);
        return !ranks.Any(dataset < 0)
            && !ranks.Any(WriteSlab(dataset, slab, slab.Values[index], transfer) < 0)
            && !ranks.Any(Call("H5Dclose", dataset) < 0);
    }

    private int WriteSlab(long dataset, Slab slab, double[] values, long transfer)
    {
        fixed (ulong* start = slab.Start, count = slab.Count)
        fixed (double* data = values)
        {
            long type = ((delegate* unmanaged<long, long>)Export("H5Dget_type"))(dataset);
            long inFile = ((delegate* unmanaged<long, long>)Export("H5Dget_space"))(dataset);
            long inMemory = ((delegate* unmanaged<int, ulong*, ulong*, long>)Export("H5Screate_simple"))(slab.Count.Length, count, null);
            var select = (delegate* unmanaged<long, int, ulong*, ulong*, ulong*, ulong*, int>)Export("H5Sselect_hyperslab");
            var write = (delegate* unmanaged<long, long, long, long, long, double*, int>)Export("H5Dwrite");
            select(inFile, SelectSet, start, null, count, null);
            int result = write(dataset, type, inMemory, inFile, transfer, data);
            Call("H5Sclose", inMemory);
            Call("H5Sclose", inFile);
            Call("H5Tclose", type);
            return result;
        }
    }

    private long NewProperties(string kind) => ((delegate* unmanaged<long, long>)Export("H5Pcreate"))(*(long*)Export(kind));

    private int Call(string function, long identifier) => ((delegate* unmanaged<long, int>)Export(function))(identifier);

    private nint Export(string name) => NativeLibrary.GetExport(_library, name);
}
