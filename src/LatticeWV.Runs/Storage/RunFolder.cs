namespace LatticeWV.Runs.Storage;

/// <summary>Where a run keeps its files. docs/files.md describes them.</summary>
internal sealed record RunFolder(string Root)
{
    public string Input => In("input.toml");

    public string Summary => In("summary.json");

    public string Report => In("report.html");

    /// <summary>An empty file that exists while the run has done all that its input asks.</summary>
    public string Complete => In("complete");

    /// <summary>Made by the user, to stop the run.</summary>
    public string Stop => In("stop");

    /// <summary>Made by a rank that gets a signal, to stop the teams that did not.</summary>
    public string Signalled => In(".signalled");

    /// <summary>Whether a run has been started here.</summary>
    public bool Exists => File.Exists(Input) && Directory.Exists(Chain(0).Root);

    public ChainFolder Chain(int index) => new(In($"chain-{index}"));

    /// <summary>Chain 0 first.</summary>
    public IEnumerable<ChainFolder> ChainsOnDisk()
    {
        string[] paths = Directory.Exists(Root) ? Directory.GetDirectories(Root, "chain-*") : [];
        return paths.Order(StringComparer.Ordinal).Select(path => new ChainFolder(path));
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
        string[] DraftsOf(string path) => Directory.GetFiles(Root, Path.GetFileName(path) + ".*.tmp");
        foreach (string draft in DraftsOf(Input).Concat(DraftsOf(Summary)))
        {
            File.Delete(draft);
        }
    }

    private string In(string name) => Path.Combine(Root, name);
}

/// <summary>Where one chain keeps its files.</summary>
internal sealed record ChainFolder(string Root)
{
    public string Measurements => In("measurements.csv");

    /// <summary>The two-point function, when it is kept out of the measurements.</summary>
    public string Correlator => In("correlator.csv");

    public string Checkpoint => In("checkpoint.h5");

    public string PreviousCheckpoint => In("checkpoint.previous.h5");

    public string NextCheckpoint => In("checkpoint.next.h5");

    public string DamagedCheckpoint => In("checkpoint.damaged.h5");

    public string Configurations => In("configs");

    public string Configuration(long trajectory) => Path.Combine(Configurations, $"{trajectory:D8}.h5");

    private string In(string name) => Path.Combine(Root, name);
}
