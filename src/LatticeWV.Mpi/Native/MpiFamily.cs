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

    /// <summary>Null if the library is no MPI.</summary>
    public static MpiFamily? Of(nint library) =>
        NativeLibrary.TryGetExport(library, "ompi_mpi_comm_world", out _) ? OpenMpi
        : NativeLibrary.TryGetExport(library, "MPI_Init_thread", out _) ? Mpich
        : null;
}
