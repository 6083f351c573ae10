using System.Runtime.InteropServices;
using LatticeWV.Threads;

namespace LatticeWV.Mpi.Native;

/// <summary>
/// The MPI calls that a job needs, on arrays of doubles. A handle of either family fits in an <see cref="nint"/>.
/// No call returns an error: MPI's default handler reports it and ends the job.
/// </summary>
internal abstract unsafe class MpiLibrary(nint library)
{
    /// <summary>The environment variable that names the library, or is "none" for processes that each run alone.</summary>
    public const string Variable = "LATTICEWV_MPI_LIBRARY";

    /// <summary>MPI_THREAD_FUNNELED: a rank has many threads, and its first makes all the MPI calls.</summary>
    protected const int Funneled = 1;

    public WaitCounter Waits { get; } = new();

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

    /// <summary>Whether another library was linked against this very MPI.</summary>
    public bool IsUsedBy(nint other) =>
        NativeLibrary.TryGetExport(other, "MPI_Comm_dup", out nint address) && address == Export("MPI_Comm_dup");

    public abstract void Start();

    public abstract void Finish();

    public abstract void Abort(int exitCode);

    public abstract (int Rank, int Size) Place(nint communicator);

    public abstract nint Split(nint communicator, int colour);

    /// <summary>MPI_Comm_split_type with MPI_COMM_TYPE_SHARED.</summary>
    public abstract nint SplitByNode(nint communicator);

    public abstract void Reduce(nint communicator, double* values, int count, Reduction reduction);

    /// <summary>Returns a request, as do <see cref="Send"/> and <see cref="Receive"/>.</summary>
    public abstract nint StartReduce(nint communicator, double* values, int count, Reduction reduction);

    public abstract nint Send(nint communicator, double* values, int count, int peer);

    public abstract nint Receive(nint communicator, double* values, int count, int peer);

    public abstract void Wait(nint request);

    /// <summary>Once this is true, the request is gone.</summary>
    public abstract bool IsDone(nint request);

    /// <summary>Lets MPI move the messages that it holds, which it does only within a call.</summary>
    public abstract void Progress(nint communicator);

    protected nint Export(string name) => NativeLibrary.GetExport(library, name);
}
