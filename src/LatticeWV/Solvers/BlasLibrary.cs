using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;

namespace LatticeWV.Solvers;

/// <summary>A build of OpenBLAS with 32-bit integers, and the one way into it that is safe for that build.</summary>
[SuppressMessage("Design", "CA1001", Justification = "It lasts as long as the process, and its semaphore holds no handle.")]
internal sealed unsafe class BlasLibrary
{
    /// <summary>The environment variable that names another file, or is "none".</summary>
    public const string Variable = "LATTICEWV_OPENBLAS";

    private const string DefaultFile = "libopenblas.so.0";

    // The answers of openblas_get_parallel.
    private const int Serial = 0, OpenMp = 2;

    /// <summary>OpenBLAS maps this for each thread that is inside it. Up to 0.3.29 it tries for ever if there is no room.</summary>
    private const long BufferBytes = 128 << 20;

    private readonly Func<string, nint> _export;
    private readonly SemaphoreSlim _seats;
    private readonly delegate* unmanaged<int, void> _setOpenMpThreads;

    private BlasLibrary(Func<string, nint> export, string version, int threading, int seats)
    {
        (_export, Version) = (export, version);

        // A serial build shares its buffers between callers, with no lock.
        Seats = threading == Serial ? 1 : seats;
        _seats = new SemaphoreSlim(Seats);
        _setOpenMpThreads = (delegate* unmanaged<int, void>)(threading == OpenMp ? export("omp_set_num_threads") : 0);

        // The cores belong to the workers, and a thread count must not change the rounding.
        ((delegate* unmanaged<int, void>)export("openblas_set_num_threads"))(1);
    }

    /// <summary>As "OpenBLAS 0.3.21".</summary>
    public string Version { get; }

    /// <summary>How many threads may be inside at once.</summary>
    public int Seats { get; }

    /// <summary>The library that the environment names, or else the system's.</summary>
    /// <param name="routines">Those that it must have.</param>
    /// <returns>The library, or why there is none.</returns>
    /// <exception cref="BadInputException">The one that was named cannot be used.</exception>
    public static (BlasLibrary? Library, string? Lack) Load(string[] routines)
    {
        string? given = Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } value ? value : null;
        if (given == "none")
        {
            return (null, $"{Variable}=none");
        }

        // Some builds map a buffer as they load.
        int seats = SeatsThatFit();
        if (seats == 0)
        {
            return (null, "the limit on memory, ulimit -v, leaves no room for OpenBLAS");
        }

        (BlasLibrary? library, string? fault) = NativeLibrary.TryLoad(given ?? DefaultFile, out nint handle)
            ? Bind(name => NativeLibrary.TryGetExport(handle, name, out nint address) ? address : 0, routines, seats)
            : (null, "cannot be loaded");
        return fault is null ? (library, null)
            : given is null ? (null, $"{DefaultFile} {fault}")
            : throw new BadInputException($"{Variable}={given} {fault}.\n  Name a file such as {DefaultFile}, or set {Variable}=none.");
    }

    /// <summary>The library, or what is wrong with it.</summary>
    /// <param name="export">Gives the address of a function, or 0.</param>
    public static (BlasLibrary? Library, string? Fault) Bind(Func<string, nint> export, string[] routines, int seats)
    {
        string[] needed = ["openblas_get_config", "openblas_get_parallel", "openblas_set_num_threads", .. routines];
        if (needed.FirstOrDefault(name => export(name) == 0) is { } missing)
        {
            return (null, $"is not an OpenBLAS with LAPACK and 32-bit integers: it has no {missing}");
        }

        // As "OpenBLAS 0.3.21 USE64BITINT DYNAMIC_ARCH Haswell MAX_THREADS=64".
        string[] build = Marshal.PtrToStringUTF8(((delegate* unmanaged<nint>)export("openblas_get_config"))())!.Split(' ');
        int threading = ((delegate* unmanaged<int>)export("openblas_get_parallel"))();
        return build.Contains("USE64BITINT") ? (null, "is an OpenBLAS with 64-bit integers, and only one with 32-bit integers will do")
            : threading == OpenMp && export("omp_set_num_threads") == 0 ? (null, "is an OpenBLAS whose OpenMP threads cannot be turned off")
            : (new BlasLibrary(export, build is ["OpenBLAS", var number, ..] ? $"OpenBLAS {number}" : "OpenBLAS", threading, seats), null);
    }

    public nint Export(string routine) => _export(routine);

    /// <summary>Waits until this thread may call one of the routines. Dispose the seat when the call has returned.</summary>
    public Seat Enter()
    {
        // An OpenMP build asks the calling thread how many threads to start.
        if (_setOpenMpThreads != null)
        {
            _setOpenMpThreads(1);
        }

        _seats.Wait();
        return new Seat(_seats);
    }

    // Up to one for each core. The buffers may take half of the address space that the library itself leaves.
    private static int SeatsThatFit()
    {
        int seats = Environment.ProcessorCount;
        while (seats > 0 && !HasRoomFor((2 * seats + 1) * BufferBytes))
        {
            seats /= 2;
        }

        return seats;
    }

    // The memory is never touched, so this costs nothing.
    private static bool HasRoomFor(long bytes)
    {
        try
        {
            NativeMemory.Free(NativeMemory.Alloc((nuint)bytes));
            return true;
        }
        catch (OutOfMemoryException)
        {
            return false;
        }
    }

    public readonly ref struct Seat(SemaphoreSlim seats)
    {
        public void Dispose() => seats.Release();
    }
}
