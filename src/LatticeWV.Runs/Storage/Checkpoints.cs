using System.Text.Json;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Runs.Hdf5;
using LatticeWV.Runs.Input;
using LatticeWV.Sampling;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Runs.Storage;

/// <summary>How far a chain has come: its rows, and where they end in its files.</summary>
internal readonly record struct ChainPosition(long Rows, RowMark Mark);

/// <summary>
/// A chain's checkpoint and the one before it. A new one is written whole as the next, and only then are the names
/// moved along, so that a kill or a full disk at any moment leaves one that is whole.
/// </summary>
internal static class Checkpoints
{
    private const string RunAttribute = "run", PositionAttribute = "position", ChainAttribute = "chain_state";

    private static readonly JsonSerializerOptions Json = new() { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower };

    /// <summary>Collective over the chain's team.</summary>
    /// <param name="position">The first worker's counts.</param>
    public static void Write(ChainFolder folder, ChainState chain, ChainPosition position, RunInput given, Action<string> warn)
    {
        RunInput used = given.With(chain.Tuned ?? given.Sampler);
        Dictionary<string, object> attributes = Configurations.Attributes(chain, position.Rows, used);
        attributes[RunAttribute] = JsonSerializer.Serialize(RunRecord.Of(given, used), Json);
        attributes[PositionAttribute] = JsonSerializer.Serialize(position, Json);
        attributes[ChainAttribute] = chain.Save();
        attributes[FieldFile.VersionAttribute] = FieldFile.LatestFormat;
        bool hasLinks = given.Model is LinkModel;
        NamedField[] fields = [.. chain.Fields.Select(x => new NamedField(x.Name, x.Field, IsComplex: hasLinks || x.IsComplex))];
        FieldFile.Write(folder.NextCheckpoint, fields, attributes, warn);
        chain.Replicas[0].Lattice.Communicator.OnFirst(() => Promote(folder));
    }

    /// <summary>Puts a chain in the state of the checkpoint that <see cref="Recover"/> left. Collective over its team.</summary>
    public static ChainPosition Read(ChainFolder folder, ChainState chain)
    {
        FileContents file = FieldFile.Read(folder.Checkpoint, chain.Replicas[0].Lattice);
        chain.Restore((string)file.Header.Attributes[ChainAttribute]);
        foreach ((string name, Field field, _) in chain.Fields)
        {
            file.CopyTo(name, field);
        }

        return Attribute<ChainPosition>(file.Header, PositionAttribute);
    }

    /// <summary>Makes the newest checkpoint that is whole, with its rows, the chain's own. False if the chain has not begun.</summary>
    /// <exception cref="BadInputException">It has begun, and none is whole. Nothing has been changed.</exception>
    public static bool Recover(ChainFolder folder, Action<string> warn)
    {
        List<string> faults = [];
        if (Usable(folder, faults).FirstOrDefault() is not (string path, FileHeader header))
        {
            return HasBegun(folder) ? throw Lost(folder, faults) : false;
        }

        if (path == folder.NextCheckpoint)
        {
            Promote(folder);
        }
        else if (path == folder.PreviousCheckpoint)
        {
            long rows = Attribute<ChainPosition>(header, PositionAttribute).Rows;
            string when = rows > 0 ? $"after trajectory {rows}" : "before the first trajectory";
            warn($"{faults[^1]} Falling back to the previous checkpoint, {when}.");
            MoveIfThere(folder.Checkpoint, folder.DamagedCheckpoint);
            Durable.Rename(path, folder.Checkpoint);
        }

        File.Delete(folder.NextCheckpoint);
        return true;
    }

    /// <summary>What the first whole checkpoint of any chain remembers of its run, or null if no chain has begun.</summary>
    /// <exception cref="BadInputException">Some chain has begun, and no checkpoint is whole.</exception>
    public static RunRecord? FindRecord(RunFolder run)
    {
        ChainCensus.CheckCheckpoints(run);
        BadInputException? lost = null;
        foreach (ChainFolder folder in run.ChainsOnDisk().Where(HasBegun))
        {
            List<string> faults = [];
            if (Whole(folder, faults).FirstOrDefault() is (_, FileHeader header))
            {
                return Attribute<RunRecord>(header, RunAttribute);
            }

            lost ??= Lost(folder, faults);
        }

        return lost is null ? null : throw lost;
    }

    /// <summary>What warm-up saw of the sign problem at t = 0, or null. Every chain holds the tallies of all.</summary>
    public static NaivePhase? NaivePhaseOf(RunFolder run) =>
        run.ChainsOnDisk().Take(1).SelectMany(folder => Whole(folder, faults: [])).FirstOrDefault() is (_, FileHeader header)
            ? NaivePhase.Of(WarmUpState.OfSaved((string)header.Attributes[ChainAttribute]).History)
            : null;

    public static CheckpointLabel Label(string path, FileHeader header) => new(
        path,
        (long)header.Attributes[Configurations.ChainAttribute],
        Attribute<RunRecord>(header, RunAttribute),
        Attribute<ChainPosition>(header, PositionAttribute));

    private static bool HasBegun(ChainFolder folder) =>
        folder.CheckpointsNewestFirst.Any(File.Exists) || AppendOnlyFile.Lines(folder.Measurements).Skip(1).Any();

    private static IEnumerable<(string Path, FileHeader Header)> Whole(ChainFolder folder, List<string> faults)
    {
        foreach (string path in folder.CheckpointsNewestFirst.Where(path => path == folder.Checkpoint || File.Exists(path)))
        {
            if (Inspect(path, faults) is { } header)
            {
                yield return (path, header);
            }
        }
    }

    private static IEnumerable<(string Path, FileHeader Header)> Usable(ChainFolder folder, List<string> faults)
    {
        foreach ((string path, FileHeader header) in Whole(folder, faults))
        {
            if (Attribute<ChainPosition>(header, PositionAttribute).Mark.BrokenFile(folder) is { } broken)
            {
                faults.Add($"{broken} has lost or changed rows that {Path.GetFileName(path)} counts on.");
            }
            else
            {
                yield return (path, header);
            }
        }
    }

    private static FileHeader? Inspect(string path, List<string> faults)
    {
        try
        {
            FileHeader header = FieldFile.Inspect(path);
            return header.Attributes.ContainsKey(RunAttribute)
                ? header
                : throw new DamagedFileException($"{path} is a configuration, not a checkpoint.");
        }
        catch (DamagedFileException fault)
        {
            faults.Add(fault.Message);
            return null;
        }
    }

    private static BadInputException Lost(ChainFolder folder, List<string> faults) => new(
        $"{folder.Root} has no checkpoint to resume from:\n  {string.Join("\n  ", faults)}\n"
        + "  Restore its files from a copy, or move them away to run this chain again from its start.");

    private static T Attribute<T>(FileHeader header, string name) => JsonSerializer.Deserialize<T>((string)header.Attributes[name], Json)!;

    private static void Promote(ChainFolder folder)
    {
        MoveIfThere(folder.Checkpoint, folder.PreviousCheckpoint);
        Durable.Rename(folder.NextCheckpoint, folder.Checkpoint);
    }

    private static void MoveIfThere(string from, string to)
    {
        if (File.Exists(from))
        {
            File.Move(from, to, overwrite: true);
        }
    }
}
