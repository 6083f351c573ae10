using System.Runtime.InteropServices;

namespace LatticeWV.Mpi.Native;

/// <summary>One of the two binary interfaces of MPI.</summary>
/// <param name="Tag">How Debian's packages and libraries name it.</param>
/// <param name="Libraries">Its library's usual names. A loaded module's come before the system's.</param>
internal sealed record MpiFamily(string Name, string Tag, string Package, string[] Libraries)
{
    public static MpiFamily OpenMpi { get; } = new("Open MPI", "openmpi", "openmpi-bin", ["libmpi.so.40", "libmpi.so", "libmpi.40.dylib"]);

    /// <summary>Also Intel MPI, MVAPICH and Cray MPICH.</summary>
    public static MpiFamily Mpich { get; } = new(
        "MPICH", "mpich", "mpich", ["libmpi.so.12", "libmpi_cray.so.12", "libmpich.so.12", "libmpich.so", "libmpi.so", "libmpi.12.dylib"]);

    /// <summary>Whether a folder holds one of its libraries. Both families have a libmpi.so, which tells nothing.</summary>
    public bool IsIn(string folder) => Libraries.Any(name => name != "libmpi.so" && File.Exists(Path.Join(folder, name)));

    /// <summary>Whether a library has the standard ABI of MPI 5, whose handles are those of neither family.</summary>
    /// <param name="name">Of its file. Drafts of that ABI can be told by nothing else.</param>
    public static unsafe bool HasStandardAbi(nint library, string name)
    {
        // A library with handles of its own may have the function too, and then gives -1.
        int major = -1, minor;
        if (NativeLibrary.TryGetExport(library, "MPI_Abi_get_version", out nint getVersion))
        {
            ((delegate* unmanaged<int*, int*, int>)getVersion)(&major, &minor);
        }

        return major > 0 || Path.GetFileName(name).StartsWith("libmpi_abi", StringComparison.Ordinal);
    }

    /// <summary>Null if the library is of neither family.</summary>
    /// <param name="name">Of its file.</param>
    public static MpiFamily? Of(nint library, string name) =>
        HasStandardAbi(library, name) ? null
        : NativeLibrary.TryGetExport(library, "ompi_mpi_comm_world", out _) ? OpenMpi
        : NativeLibrary.TryGetExport(library, "MPI_Init_thread", out _) ? Mpich
        : null;
}
