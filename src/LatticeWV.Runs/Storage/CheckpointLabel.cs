using System.Text.Json;
using LatticeWV.Runs.Hdf5;

namespace LatticeWV.Runs.Storage;

/// <summary>What a checkpoint says of itself: which chain of which run it is, and which rows are that chain's.</summary>
internal sealed record CheckpointLabel(string Path, long Chain, RunRecord Run, ChainPosition Position)
{
    /// <summary>Those of a chain that can be read, the newest first. A running job may be renaming them, and still one is found.</summary>
    /// <param name="read">Reads a file's header, with or without checking the file.</param>
    public static CheckpointLabel[] Of(ChainFolder folder, Func<string, FileHeader> read) =>
        [.. folder.CheckpointsNewestFirst.Where(File.Exists).Select(path => TryRead(path, read)).OfType<CheckpointLabel>()];

    private static CheckpointLabel? TryRead(string path, Func<string, FileHeader> read)
    {
        try
        {
            CheckpointLabel label = Checkpoints.Label(path, read(path));
            return label.Run is { Given: not null, Used: not null } ? label : null;
        }
        catch (Exception fault) when (fault is DamagedFileException or JsonException or KeyNotFoundException or InvalidCastException)
        {
            return null;
        }
    }
}
