using LatticeWV.Driver;
using LatticeWV.Lattices;
using LatticeWV.Runs.Input;
using LatticeWV.Sampling;

namespace LatticeWV.Runs.Storage;

/// <summary>A chain with its folder. Collective over its team, whose first worker holds the lock and writes the rows.</summary>
internal sealed class StoredChain(ChainState state, ChainFolder folder, RunInput given, Action<string> warn)
    : IRunningChain, IDisposable
{
    private readonly ICommunicator _team = state.Replicas[0].Lattice.Communicator;
    private FolderLock? _lock;
    private RowWriter? _writer;
    private string? _checkpointed;

    public ChainState State => state;

    public long Rows { get; private set; }

    /// <summary>Takes up the chain where its checkpoint left it, cutting its files back to there, or else begins it.</summary>
    public void Open()
    {
        // The run's own lock is rank 0's, and other ranks may outlive that one.
        bool resumed = _team.FromFirst(() =>
        {
            _lock = FolderLock.TakeWithinRun(folder.Root);
            Durable.RemoveDrafts(folder.Root, "checkpoint.");
            return Checkpoints.Recover(folder, warn);
        });
        ChainPosition position = default;
        if (resumed)
        {
            position = Checkpoints.Read(folder, state);
            (Rows, _checkpointed) = (position.Rows, state.Save());
        }
        else if (given.Run.StartFrom is { } start)
        {
            Configurations.StartFrom(start, state, given.Model);
        }

        _team.OnFirst(() =>
        {
            Configurations.CutBack(folder, Rows);
            if (given.Run.SaveEvery > 0)
            {
                Directory.CreateDirectory(folder.Configurations);
            }

            RowFormat format = resumed ? RowFormat.Of(given).ForFile(folder.Measurements) : RowFormat.Of(given);
            _writer = new RowWriter(folder, format, position.Mark);
        });
        Checkpoint();
    }

    /// <summary>Not collective: a failure on the first worker ends the job.</summary>
    public void Append(Row row)
    {
        // Warm-up may have chosen a method with columns of its own.
        if (Rows == 0 && _writer is not null && MethodCatalogue.Of(state.Tuned!).LateColumns(given.Model).Count > 0)
        {
            _writer.Dispose();
            _writer = new RowWriter(folder, RowFormat.Of(given.With(state.Tuned!)));
        }

        Rows = row.Number;
        _lock?.ConfirmIfDue();
        _writer?.Append(row);
    }

    /// <param name="measured">At this point alone.</param>
    public void SaveConfiguration(Field z, Measurement measured)
    {
        RunInput used = given.With(state.Tuned!);
        Configurations.Write(folder.Configuration(Rows), state, z, measured, Rows, used, warn);
    }

    /// <summary>Unless the chain stands where the last one left it.</summary>
    public void Checkpoint()
    {
        string now = state.Save();
        if (_team.Any(now != _checkpointed))
        {
            RowMark mark = _team.FromFirst(() =>
            {
                _lock!.Confirm();

                // Until the first row, the header may change.
                return Rows > 0 ? _writer!.Sync() : default;
            });
            Checkpoints.Write(folder, state, new ChainPosition(Rows, mark), given, warn);
            _checkpointed = now;
        }
    }

    public void Dispose()
    {
        _writer?.Dispose();
        _lock?.Dispose();
    }
}
