using System.Globalization;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Results;

namespace LatticeWV.Runs.Storage;

/// <summary>Where a run keeps its files. docs/files.md describes them.</summary>
internal sealed record RunFolder(string Root)
{
    private const string ChainPrefix = "chain-";

    public string Input => In("input.toml");

    /// <summary>See <see cref="StoredModel"/>.</summary>
    public string Model => In("model.json");

    public string Summary => In("summary.json");

    /// <summary>See <see cref="StoredWarmUp"/>.</summary>
    public string WarmUp => In("warm-up.json");

    public string Report => In("report.html");

    /// <summary>An empty file that exists while the run has done all that its input asks.</summary>
    public string Complete => In("complete");

    /// <summary>Made by the user, to stop the run.</summary>
    public string Stop => In("stop");

    /// <summary>Made by a rank that gets a signal, to stop the teams that did not.</summary>
    public string Signalled => In(".signalled");

    /// <summary>Whether a run has been started here.</summary>
    public bool Exists => File.Exists(Input) && ChainIndicesOnDisk().Any();

    /// <summary>Where, from its root, a folder keeps its copy of a model's source.</summary>
    public static string CopyOf(string source) => Path.Join("source", Path.GetFileName(source));

    public ChainFolder Chain(int index) => new(In($"{ChainPrefix}{index}"));

    /// <summary>In rising order. A folder such as chain-1.old is no chain's.</summary>
    public IEnumerable<int> ChainIndicesOnDisk() =>
        from folder in NamedLikeChains()
        let index = int.TryParse(folder.Name[ChainPrefix.Length..], NumberStyles.None, null, out int number) ? number : 0
        where folder.Name == Chain(index).Name
        orderby index
        select index;

    public IEnumerable<ChainFolder> ChainsOnDisk() => ChainIndicesOnDisk().Select(Chain);

    /// <summary>All that a user might take for the run's chains.</summary>
    public IEnumerable<ChainFolder> FoldersWithRows() => NamedLikeChains().Where(folder => File.Exists(folder.Measurements));

    /// <summary>It names the folder's own copy of a model's source, so that the folder can move.</summary>
    public void WriteInput(RunInput input)
    {
        var keys = new OrderedDictionary<string, string>(input.ModelKeys);
        if (input.Source is { } source)
        {
            keys[ModelReader.SourceKey.Name] = ValueKinds.Format(CopyOf(source.Path));
        }

        WholeFile.Write(Input, InputFile.Write(input with { ModelKeys = keys }));
    }

    /// <summary>They would speak for fewer rows than the run is about to have.</summary>
    public void RemoveResults()
    {
        File.Delete(Complete);
        File.Delete(Summary);
    }

    /// <summary>What a killed run may have left beside its chains.</summary>
    public void RemoveLeftovers()
    {
        File.Delete(Signalled);
        Durable.RemoveDrafts(Root, Path.GetFileName(Input) + ".");
        Durable.RemoveDrafts(Root, Path.GetFileName(Model) + ".");
        Durable.RemoveDrafts(Root, Path.GetFileName(Summary) + ".");
        Durable.RemoveDrafts(Root, Path.GetFileName(WarmUp) + ".");
    }

    private IEnumerable<ChainFolder> NamedLikeChains()
    {
        string[] paths = Directory.Exists(Root) ? Directory.GetDirectories(Root, ChainPrefix + "*") : [];
        return paths.Order(StringComparer.Ordinal).Select(path => new ChainFolder(path));
    }

    private string In(string name) => Path.Combine(Root, name);
}

/// <summary>Where one chain keeps its files.</summary>
internal sealed record ChainFolder(string Root)
{
    public string Name => Path.GetFileName(Root);

    public string Measurements => In("measurements.csv");

    /// <summary>The two-point function, when it is kept out of the measurements.</summary>
    public string Correlator => In("correlator.csv");

    public string Checkpoint => In("checkpoint.h5");

    public string PreviousCheckpoint => In("checkpoint.previous.h5");

    public string NextCheckpoint => In("checkpoint.next.h5");

    public string[] CheckpointsNewestFirst => [NextCheckpoint, Checkpoint, PreviousCheckpoint];

    public string DamagedCheckpoint => In("checkpoint.damaged.h5");

    public string Configurations => In("configs");

    public string Configuration(long trajectory) => Path.Combine(Configurations, $"{trajectory:D8}.h5");

    private string In(string name) => Path.Combine(Root, name);
}
