using System.Runtime.InteropServices;
using LatticeWV.Threads;
using static MPI.Unsafe;

namespace LatticeWV.Mpi.Native;

/// <summary>The MPICH family, through MPI.NET's unsafe layer. Its handles are 32-bit integers.</summary>
internal sealed unsafe class MpichLibrary : MpiLibrary
{
    private const nint InPlace = -1;
    private const int SharedMemory = 1;

    // MPI.NET is written for Microsoft MPI, which has MPICH's binary interface.
    public MpichLibrary(nint library)
        : base(library)
    {
        NativeLibrary.SetDllImportResolver(typeof(MPI.Unsafe).Assembly, (name, _, _) => name == "msmpi.dll" ? library : 0);
    }

    public override MpiFamily Family => MpiFamily.Mpich;

    public override nint World => MPI_COMM_WORLD;

    public override nint NoInfo => MPI_INFO_NULL;

    public override void Start()
    {
        int count = 0;
        byte** arguments = null;
        _ = MPI_Init_thread(ref count, ref arguments, Funneled, out _);
    }

    public override void Finish() => _ = MPI_Finalize();

    public override void Abort(int exitCode) => _ = MPI_Abort(MPI_COMM_WORLD, exitCode);

    public override (int Rank, int Size) Place(nint communicator)
    {
        _ = MPI_Comm_rank((int)communicator, out int rank);
        _ = MPI_Comm_size((int)communicator, out int size);
        return (rank, size);
    }

    public override nint Split(nint communicator, int colour)
    {
        _ = MPI_Comm_split((int)communicator, colour, 0, out int part);
        return part;
    }

    public override nint SplitByNode(nint communicator)
    {
        int part;
        ((delegate* unmanaged<int, int, int, int, int*, int>)Export("MPI_Comm_split_type"))(
            (int)communicator, SharedMemory, 0, MPI_INFO_NULL, &part);
        return part;
    }

    public override void Reduce(nint communicator, double* values, int count, Reduction reduction) =>
        _ = MPI_Allreduce(InPlace, (nint)values, count, MPI_DOUBLE, Operation(reduction), (int)communicator);

    // MPI.NET predates the non-blocking collectives.
    public override nint StartReduce(nint communicator, double* values, int count, Reduction reduction)
    {
        int request;
        ((delegate* unmanaged<nint, double*, int, int, int, int, int*, int>)Export("MPI_Iallreduce"))(
            InPlace, values, count, MPI_DOUBLE, Operation(reduction), (int)communicator, &request);
        return request;
    }

    public override nint Send(nint communicator, double* values, int count, int peer)
    {
        _ = MPI_Isend((nint)values, count, MPI_DOUBLE, peer, 0, (int)communicator, out int request);
        return request;
    }

    public override nint Receive(nint communicator, double* values, int count, int peer)
    {
        _ = MPI_Irecv((nint)values, count, MPI_DOUBLE, peer, 0, (int)communicator, out int request);
        return request;
    }

    public override void Wait(nint request)
    {
        int handle = (int)request;
        _ = MPI_Wait(ref handle, out _);
    }

    public override bool IsDone(nint request)
    {
        int handle = (int)request;
        _ = MPI_Test(ref handle, out int done, out _);
        return done != 0;
    }

    public override void Progress(nint communicator) => _ = MPI_Iprobe(MPI_ANY_SOURCE, 0, (int)communicator, out _, out _);

    private static int Operation(Reduction reduction) => reduction == Reduction.Sum ? MPI_SUM : MPI_MAX;
}
