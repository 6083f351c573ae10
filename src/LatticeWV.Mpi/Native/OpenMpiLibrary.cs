using LatticeWV.Threads;

namespace LatticeWV.Mpi.Native;

/// <summary>Open MPI, whose handles are the addresses of the library's own objects, which MPI.NET cannot carry.</summary>
internal sealed unsafe class OpenMpiLibrary : MpiLibrary
{
    private const nint InPlace = 1;
    private const nint NoStatus = 0;
    private const int AnySource = -1;
    private const int SharedMemory = 0;

    private readonly nint _double;
    private readonly nint _sum;
    private readonly nint _max;
    private readonly delegate* unmanaged<nint, double*, int, nint, nint, nint, int> _reduce;
    private readonly delegate* unmanaged<double*, int, nint, int, int, nint, nint*, int> _send;
    private readonly delegate* unmanaged<double*, int, nint, int, int, nint, nint*, int> _receive;
    private readonly delegate* unmanaged<nint*, nint, int> _wait;
    private readonly delegate* unmanaged<int, int, nint, int*, nint, int> _probe;

    public OpenMpiLibrary(nint library)
        : base(library)
    {
        (_double, _sum, _max) = (Export("ompi_mpi_double"), Export("ompi_mpi_op_sum"), Export("ompi_mpi_op_max"));
        _reduce = (delegate* unmanaged<nint, double*, int, nint, nint, nint, int>)Export("MPI_Allreduce");
        _send = (delegate* unmanaged<double*, int, nint, int, int, nint, nint*, int>)Export("MPI_Isend");
        _receive = (delegate* unmanaged<double*, int, nint, int, int, nint, nint*, int>)Export("MPI_Irecv");
        _wait = (delegate* unmanaged<nint*, nint, int>)Export("MPI_Wait");
        _probe = (delegate* unmanaged<int, int, nint, int*, nint, int>)Export("MPI_Iprobe");
    }

    public override MpiFamily Family => MpiFamily.OpenMpi;

    public override nint World => Export("ompi_mpi_comm_world");

    public override nint NoInfo => Export("ompi_mpi_info_null");

    public override void Start()
    {
        int provided;
        ((delegate* unmanaged<nint, nint, int, int*, int>)Export("MPI_Init_thread"))(0, 0, Funneled, &provided);
    }

    public override void Finish() => ((delegate* unmanaged<int>)Export("MPI_Finalize"))();

    public override void Abort(int exitCode) => ((delegate* unmanaged<nint, int, int>)Export("MPI_Abort"))(World, exitCode);

    public override (int Rank, int Size) Place(nint communicator)
    {
        int rank, size;
        ((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_rank"))(communicator, &rank);
        ((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_size"))(communicator, &size);
        return (rank, size);
    }

    public override nint Split(nint communicator, int colour)
    {
        nint part;
        ((delegate* unmanaged<nint, int, int, nint*, int>)Export("MPI_Comm_split"))(communicator, colour, 0, &part);
        return part;
    }

    public override nint SplitByNode(nint communicator)
    {
        nint part;
        ((delegate* unmanaged<nint, int, int, nint, nint*, int>)Export("MPI_Comm_split_type"))(
            communicator, SharedMemory, 0, NoInfo, &part);
        return part;
    }

    public override void Reduce(nint communicator, double* values, int count, Reduction reduction) =>
        _reduce(InPlace, values, count, _double, Operation(reduction), communicator);

    public override nint StartReduce(nint communicator, double* values, int count, Reduction reduction)
    {
        nint request;
        ((delegate* unmanaged<nint, double*, int, nint, nint, nint, nint*, int>)Export("MPI_Iallreduce"))(
            InPlace, values, count, _double, Operation(reduction), communicator, &request);
        return request;
    }

    public override nint Send(nint communicator, double* values, int count, int peer)
    {
        nint request;
        _send(values, count, _double, peer, 0, communicator, &request);
        return request;
    }

    public override nint Receive(nint communicator, double* values, int count, int peer)
    {
        nint request;
        _receive(values, count, _double, peer, 0, communicator, &request);
        return request;
    }

    public override void Wait(nint request) => _wait(&request, NoStatus);

    public override bool IsDone(nint request)
    {
        int done;
        ((delegate* unmanaged<nint*, int*, nint, int>)Export("MPI_Test"))(&request, &done, NoStatus);
        return done != 0;
    }

    public override void Progress(nint communicator)
    {
        int found;
        _probe(AnySource, 0, communicator, &found, NoStatus);
    }

    private nint Operation(Reduction reduction) => reduction == Reduction.Sum ? _sum : _max;
}
