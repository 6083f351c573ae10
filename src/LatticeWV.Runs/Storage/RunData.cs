using LatticeWV.Runs.Input;
using LatticeWV.Sampling;

namespace LatticeWV.Runs.Storage;

/// <summary>What a run folder holds so far. During warm-up the chains are empty and the input is not tuned yet.</summary>
/// <param name="Input">The settings as used.</param>
/// <param name="Chains">The rows of each chain.</param>
/// <param name="Complete">Whether the run has done all that its input asks.</param>
internal sealed record RunData(RunFolder Folder, RunInput Input, IReadOnlyList<IReadOnlyList<Row>> Chains, bool Complete)
{
    /// <summary>What is amiss with its files.</summary>
    public IReadOnlyList<Notice> Notices { get; init; } = [];

    /// <summary>What its checkpoints remember, if it has any.</summary>
    public RunRecord? Record { get; init; }

    /// <summary>Reads a folder, which a running job may be writing. It runs no code of a user's.</summary>
    /// <exception cref="BadInputException">It holds no run, a damaged one, or files of another.</exception>
    public static RunData Load(string root)
    {
        var folder = new RunFolder(root);
        if (!folder.Exists)
        {
            throw new BadInputException(Directory.Exists(root)
                ? $"{root} is not the output folder of a run: it lacks input.toml or chain-0."
                : $"There is no folder {root}.");
        }

        // The reverse of the order in which a run writes them: rows imply tuned settings, and the mark implies all rows.
        bool marked = File.Exists(folder.Complete);
        bool wasInUse = FolderLock.MayBeInUse(root);
        RunInput ReadInput() => InputFile.ReadWithoutCode(folder.Input, () => StoredModel.Read(folder));
        RunInput input = ReadInput();

        // A complete run stands still, so its checksums can be taken while its rows are read.
        Task<ChainCensus>? early = marked ? Task.Run(() => ChainCensus.CheckAll(folder, ReadInput())) : null;
        var format = RowFormat.Of(input);
        List<Row>[] chains = [.. Enumerable.Range(0, input.Run.Chains ?? 1).Select(index => RowReader.Read(folder.Chain(index), format))];
        input = ReadInput();
        ChainCensus census = early?.GetAwaiter().GetResult() ?? ChainCensus.CheckAll(folder, input);
        long fewestRows = input.Results.Targets is [] ? input.Run.Trajectories ?? 1 : 1;
        bool complete = marked && chains.All(rows => rows.Count >= fewestRows);
        bool mayGrow = (wasInUse || FolderLock.MayBeInUse(root)) && !(marked && File.Exists(folder.Complete));
        int? askedStarts = census.Record is { } record ? record.Starts : input.Sampler.Starts;
        bool owesStarts = StartsReport.AreOwed(input.Sampler, askedStarts);
        input = input with { Sampler = input.Sampler with { Report = StoredWarmUp.Read(folder), OwesStarts = owesStarts } };
        return new RunData(folder, input, chains, complete)
        {
            Notices = [.. census.Notices(Array.ConvertAll(chains, rows => rows.Count), mayGrow)],
            Record = census.Record,
        };
    }
}
