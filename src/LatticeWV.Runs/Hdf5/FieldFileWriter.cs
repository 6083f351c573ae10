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

    private string? _draft, _fault;

    /// <summary>Collective. Returns what went wrong on this worker, or null.</summary>
    public string? Write(ICommunicator workers, IEnumerable<Slab> own)
    {
        var threads = workers as ThreadCommunicator;
        IEnumerable<Slab> slabs = threads?.Gather(own).SelectMany(ofThread => ofThread) ?? own;
        if (threads is { Thread: > 0 })
        {
            return null;
        }

        if ((threads?.Ranks ?? workers) is not MpiCommunicator ranks)
        {
            Create(slabs);
        }
        else if (WriteCollectively(ranks, slabs) is { } hindrance)
        {
            RemoveDraft();
            WriteThroughRankZero(ranks, slabs);
            WarnOnce(ranks, hindrance);
        }

        if (workers.Rank == 0)
        {
            Try(() => Durable.Rename(_draft!, path));
            RemoveDraft();
        }

        return _fault;
    }

    /// <summary>Returns why the ranks cannot write together, the same on all of them, or null.</summary>
    private string? WriteCollectively(MpiCommunicator ranks, IEnumerable<Slab> slabs)
    {
        _parallel ??= ParallelHdf5.Load(ranks.Library);
        if (ranks.First(_parallel.Value.Lack ?? ParallelHdf5.PathProblem(path)) is { } lack)
        {
            return lack;
        }

        if (ranks.Rank == 0)
        {
            Create([]);
        }

        if (ranks.First(_fault is null ? _draft : null) is { } draft && !_parallel.Value.Library!.TryWrite(draft, header, slabs, ranks))
        {
            _parallel = (null, "Parallel HDF5 failed. Some node may not see the folder, or its file system may not support MPI-IO");
        }

        return _parallel.Value.Lack;
    }

    private void WarnOnce(MpiCommunicator ranks, string hindrance)
    {
        if (ranks.Rank == 0 && _fault is null && !_warned)
        {
            _warned = true;
            warn($"{hindrance}, so one rank writes each file. The files are the same, but large ones take longer.");
        }
    }

    private void RemoveDraft()
    {
        if (File.Exists(_draft))
        {
            File.Delete(_draft);
        }
    }

    // One slab at a time, so that no rank holds a whole field.
    private void WriteThroughRankZero(MpiCommunicator ranks, IEnumerable<Slab> slabs)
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
            foreach (Slab slab in slabs)
            {
                Pass(slab, 0);
            }

            return;
        }

        int threads = decomposition.Workers / ranks.Size;
        using IEnumerator<(Slab Slab, int Sender)> due = (
            from worker in Enumerable.Range(threads, decomposition.Workers - threads)
            from slab in new Share(header, decomposition, worker).Blanks()
            select (slab, worker / threads)).GetEnumerator();
        IEnumerable<Slab> Arrivals()
        {
            while (due.MoveNext())
            {
                Pass(due.Current.Slab, due.Current.Sender);
                yield return due.Current.Slab;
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
            Mode = FileMode.CreateNew,
            Access = FileAccess.ReadWrite,
            Share = FileShare.ReadWrite,
            PreallocationSize = fields + texts + 8192,
        };
        using var stream = new FileStream(_draft = Durable.NewDraftOf(path), options);
        ManagedHdf5.Write(stream, header, slabs);
        Durable.Sync(stream);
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
