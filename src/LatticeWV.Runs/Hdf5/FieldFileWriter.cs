using System.Text;
using LatticeWV.Lattices;
using LatticeWV.Mpi;
using LatticeWV.Runs.Storage;
using LatticeWV.Threads;

namespace LatticeWV.Runs.Hdf5;

/// <summary>
/// Gets the workers' slabs into one file. The first thread of a rank writes for all its threads. Rank 0 always lays the file out,
/// and claims its space on the disk, so there is one layout and a full disk is met before any collective call of HDF5.
/// </summary>
internal sealed class FieldFileWriter(string path, FileHeader header, Decomposition decomposition, Action<string> warn)
{
    private static (ParallelHdf5? Library, string? Lack)? _parallel;
    private static bool _warned;

    private readonly string _temporary = path + ".tmp";
    private string? _fault;

    /// <summary>Collective. Returns what went wrong on this worker, or null.</summary>
    public string? Write(ICommunicator workers, Slab own)
    {
        var threads = workers as ThreadCommunicator;
        Slab[] slabs = threads?.Gather(own) ?? [own];
        if (threads is { Thread: > 0 })
        {
            return null;
        }

        if ((threads?.Ranks ?? workers) is not MpiCommunicator ranks)
        {
            Create(slabs);
        }
        else if (FindParallel(ranks) is { } parallel)
        {
            WriteCollectively(parallel, ranks, slabs);
        }
        else
        {
            WriteThroughRankZero(ranks, slabs);
        }

        if (workers.Rank == 0)
        {
            Try(() => Durable.Rename(_temporary, path));
            if (_fault is not null && File.Exists(_temporary))
            {
                File.Delete(_temporary);
            }
        }

        return _fault;
    }

    private ParallelHdf5? FindParallel(MpiCommunicator ranks)
    {
        _parallel ??= ParallelHdf5.Load(ranks.Library);
        if (ranks.First(_parallel.Value.Lack) is not { } lack)
        {
            return _parallel.Value.Library;
        }

        if (ranks.Rank == 0 && !_warned)
        {
            _warned = true;
            warn($"{lack}, so one rank writes each file. The files are the same, but large ones take longer.");
        }

        return null;
    }

    private void WriteCollectively(ParallelHdf5 parallel, MpiCommunicator ranks, Slab[] slabs)
    {
        if (ranks.Rank == 0)
        {
            Create([]);
        }

        if (!ranks.Any(_fault is not null) && !parallel.TryWrite(_temporary, header, slabs, ranks))
        {
            _fault = "parallel HDF5 failed. The disk may be full, or some node may not see the folder.\n"
                + $"  If its file system does not support MPI-IO, set {ParallelHdf5.Variable}=none.";
        }
    }

    // One slab at a time, so that no rank holds a whole field.
    private void WriteThroughRankZero(MpiCommunicator ranks, Slab[] slabs)
    {
        void Pass(Slab slab, int peer)
        {
            foreach (double[] values in slab.Values)
            {
                IExchange exchange = ranks.CreateExchange([peer == 0 ? new Transfer(peer, values, []) : new Transfer(peer, [], values)]);
                exchange.Start();
                exchange.Finish();
            }
        }

        if (ranks.Rank > 0)
        {
            Array.ForEach(slabs, slab => Pass(slab, 0));
            return;
        }

        int next = slabs.Length;
        IEnumerable<Slab> Arrivals()
        {
            while (next < decomposition.Workers)
            {
                var slab = Slab.Empty(header, decomposition.BoxOf(next));
                Pass(slab, next++ / slabs.Length);
                yield return slab;
            }
        }

        Create(slabs.Concat(Arrivals()));
        _ = Arrivals().Count(); // After a failure, the others still wait to send.
    }

    private void Create(IEnumerable<Slab> slabs) => Try(() =>
    {
        long valuesPerDataset = header.Components * Box.VolumeOf(header.Extents);
        long fields = header.Datasets.Sum(dataset => dataset.DoublesPerValue) * sizeof(double) * valuesPerDataset;
        long texts = header.Attributes.Values.OfType<string>().Sum(Encoding.UTF8.GetByteCount);
        var options = new FileStreamOptions
        {
            Mode = FileMode.Create,
            Access = FileAccess.ReadWrite,
            Share = FileShare.ReadWrite,
            PreallocationSize = fields + texts + 8192,
        };
        using var stream = new FileStream(_temporary, options);
        ManagedHdf5.Write(stream, header, slabs);
    });

    private void Try(Action step)
    {
        try
        {
            if (_fault is null)
            {
                step();
            }
        }
        catch (Exception exception) when (exception.GetBaseException() is IOException or UnauthorizedAccessException)
        {
            // PureHDF calls its encoders by reflection, which wraps their exceptions.
            _fault = exception.GetBaseException().Message;
        }
    }
}
