using System.Runtime.InteropServices;
using LatticeWV.Threads;

namespace LatticeWV.Mpi.Native;

/// <summary>
/// The MPI calls that a job needs, on arrays of doubles. A handle of either family fits in an <see cref="nint"/>.
/// No call returns an error: MPI's default handler reports it and ends the job.
/// </summary>
internal abstract unsafe partial class MpiLibrary(nint library)
{
    /// <summary>The environment variable that names the library, or is "none" for processes that each run alone.</summary>
    public const string Variable = "LATTICEWV_MPI_LIBRARY";

    /// <summary>MPI_THREAD_FUNNELED: a rank has many threads, and its first makes all the MPI calls.</summary>
    protected const int Funneled = 1;

    public abstract MpiFamily Family { get; }

    public abstract nint World { get; }

    public abstract nint NoInfo { get; }

    /// <summary>As "Open MPI v4.1.4".</summary>
    public string Version
    {
        get
        {
            byte* text = stackalloc byte[8192];
            int length;
            ((delegate* unmanaged<byte*, int*, int>)Export("MPI_Get_library_version"))(text, &length);
            string first = Marshal.PtrToStringUTF8((nint)text)!.Split(',', '\n')[0].Replace("Version:", "", StringComparison.Ordinal);
            return string.Join(' ', first.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries));
        }
    }

    /// <exception cref="BadInputException">There is no library for this launcher.</exception>
    public static MpiLibrary Load(Launcher launcher)
    {
        // UCX's signal handlers would turn the runtime's own use of SIGSEGV into a crash.
        _ = SetNativeVariable("UCX_ERROR_SIGNALS", "", overwrite: 0);
        nint library = Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } path ? LoadNamed(path) : LoadUsual(launcher);
        return MpiFamily.Of(library) == MpiFamily.OpenMpi ? new OpenMpiLibrary(library) : new MpichLibrary(library);
    }

    /// <summary>Whether another library was linked against this very MPI.</summary>
    public bool IsUsedBy(nint other) =>
        NativeLibrary.TryGetExport(other, "MPI_Comm_dup", out nint address) && address == Export("MPI_Comm_dup");

    public abstract void Start();

    public abstract void Finish();

    public abstract void Abort(int exitCode);

    public abstract (int Rank, int Size) Place(nint communicator);

    public abstract nint Split(nint communicator, int colour);

    public abstract void Reduce(nint communicator, double* values, int count, Reduction reduction);

    /// <summary>Returns a request, as do <see cref="Send"/> and <see cref="Receive"/>.</summary>
    public abstract nint StartReduce(nint communicator, double* values, int count, Reduction reduction);

    public abstract nint Send(nint communicator, double* values, int count, int peer);

    public abstract nint Receive(nint communicator, double* values, int count, int peer);

    public abstract void Wait(nint request);

    /// <summary>Once this is true, the request is gone.</summary>
    public abstract bool IsDone(nint request);

    protected nint Export(string name) => NativeLibrary.GetExport(library, name);

    private static nint LoadNamed(string path)
    {
        try
        {
            nint library = NativeLibrary.Load(path);
            return MpiFamily.Of(library) is not null
                ? library
                : throw new BadInputException($"{Variable}={path} is not an MPI library: it has no MPI_Init_thread.");
        }
        catch (Exception exception) when (exception is DllNotFoundException or BadImageFormatException)
        {
            throw new BadInputException($"{Variable}={path} cannot be loaded.\n  {exception.Message.TrimEnd().Split('\n')[^1]}");
        }
    }

    private static nint LoadUsual(Launcher launcher)
    {
        MpiFamily family = launcher.Family ?? throw new BadInputException(
            $"srun started {launcher.Size} tasks with no way for MPI to join them, so each would run alone and write the same files.\n"
            + $"  Use srun --mpi=pmix for Open MPI or srun --mpi=pmi2 for MPICH, or name your site's library in {Variable}.\n"
            + $"  If the tasks are meant to run alone, set {Variable}=none.");
        foreach (string name in family.Libraries)
        {
            if (NativeLibrary.TryLoad(name, out nint library) && MpiFamily.Of(library) == family)
            {
                return library;
            }
        }

        throw new BadInputException(
            $"{launcher.Name} started this program, but the {family.Name} library was not found as {string.Join(", ", family.Libraries)}.\n"
            + $"  Load your MPI module, install the Debian package {family.Package}, or set {Variable} to the library's path.");
    }

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetNativeVariable(string name, string value, int overwrite);
}
