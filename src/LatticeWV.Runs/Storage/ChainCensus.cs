using LatticeWV.Runs.Hdf5;
using LatticeWV.Runs.Input;

namespace LatticeWV.Runs.Storage;

/// <summary>
/// Has each chain of a run prove that it is that chain of that run. Its checkpoints name the chain, the model, the seed and the tuned
/// settings, on which alone the rows depend, and they hold the checksum of the rows.
/// </summary>
internal sealed class ChainCensus
{
    private const int MostNamed = 5;

    private const string PutBack = "Put this run's own files back, or move these away to run the chain again from its start.";

    private readonly RunFolder _folder;

    /// <summary>By the index of the chain's folder. A chain with no readable checkpoint is not among them.</summary>
    private readonly SortedDictionary<int, CheckpointLabel[]> _labels = [];

    private ChainCensus(RunFolder folder, int? chains, Func<string, FileHeader> read)
    {
        _folder = folder;
        foreach (int index in folder.ChainIndicesOnDisk())
        {
            if (index < (chains ?? Record?.Chains ?? int.MaxValue) && CheckpointLabel.Of(folder.Chain(index), read) is [_, ..] labels)
            {
                _labels[index] = labels;
            }
        }
    }

    /// <summary>What the first chain remembers of the run, or null if no checkpoint can be read.</summary>
    public RunRecord? Record => _labels.Values.FirstOrDefault()?[0].Run;

    /// <summary>For a run that is to be resumed, and that makes lost rows again.</summary>
    /// <exception cref="BadInputException">Some checkpoint is of another chain or run.</exception>
    public static void CheckCheckpoints(RunFolder folder) => Take(folder, chains: null, census => census.Strangers());

    /// <summary>For a run that is to be analysed.</summary>
    /// <param name="input">The folder's input.toml.</param>
    /// <exception cref="BadInputException">Some checkpoint or row is of another chain or run.</exception>
    public static ChainCensus CheckAll(RunFolder folder, RunInput input) => Take(
        folder,
        input.Run.Chains ?? 1,
        census => census.Strangers().Concat(census.NotOf(input)).Concat(census.ChangedRows()));

    /// <summary>What is amiss, but leaves the rows usable.</summary>
    /// <param name="rows">How many each of the run's chains has.</param>
    /// <param name="mayGrow">Whether a job may be adding rows, which its next checkpoints will vouch for.</param>
    public IEnumerable<Notice> Notices(IReadOnlyList<int> rows, bool mayGrow)
    {
        ILookup<bool, string> unlabelled = rows.Index()
            .Where(chain => !_labels.ContainsKey(chain.Index))
            .ToLookup(chain => chain.Item > 0, chain => _folder.Chain(chain.Index).Name);
        if (unlabelled[false].Any() && rows.Any(count => count > 0))
        {
            yield return new Notice(
                "missing-chain",
                $"The run lacks {Names(unlabelled[false])}.",
                "The estimates rest on the other chains alone, and are biased if chains were removed for their results.",
                "Restore the files, or move away what is left of them and give the run's command again.");
        }

        if (unlabelled[true].Any())
        {
            yield return new Notice(
                "unproven-chain",
                $"No checkpoint of {Names(unlabelled[true])} can be read.",
                "Nothing shows that those rows are this run's, and unchanged.",
                "Copy checkpoint.h5 along with the rows.");
        }

        string[] unproven =
        [
            .. from chain in _labels
               let proven = chain.Value[0].Position.Rows
               where !mayGrow && chain.Key < rows.Count && rows[chain.Key] > proven
               select $"{_folder.Chain(chain.Key).Name} from trajectory {proven + 1} on",
        ];
        if (unproven.Length > 0)
        {
            yield return new Notice(
                "unproven-chain",
                $"No checkpoint vouches for the rows of {Names(unproven)}.",
                "They enter the estimates unchecked: the run was killed, a checkpoint is damaged, or rows were added.",
                "Give the run's command again, which drops them and goes on from the last whole checkpoint.");
        }

        HashSet<string> own = [.. Enumerable.Range(0, rows.Count).Select(index => _folder.Chain(index).Name)];
        string[] extra = [.. _folder.FoldersWithRows().Select(chain => chain.Name).Where(name => !own.Contains(name))];
        if (extra.Length > 0)
        {
            yield return new Notice(
                "extra-chain",
                $"The folder holds {Names(extra)}, but the run has run.chains = {rows.Count}.",
                "Those rows are left out.",
                "Move them out of the folder. To pool runs, name each: latticewv analyze A B.");
        }
    }

    // Headers are quick to read, but damage in one could pass for a stranger. So only files that are whole can object.
    private static ChainCensus Take(RunFolder folder, int? chains, Func<ChainCensus, IEnumerable<string>> objections)
    {
        var quick = new ChainCensus(folder, chains, FieldFile.ReadUncheckedHeader);
        if (!objections(quick).Any())
        {
            return quick;
        }

        var careful = new ChainCensus(folder, chains, FieldFile.Inspect);
        return objections(careful).FirstOrDefault() is { } objection ? throw new BadInputException(objection) : careful;
    }

    private static string Names(IEnumerable<string> names) =>
        string.Join(", ", names.Take(MostNamed)) + (names.Count() - MostNamed is > 0 and int more ? $" and {more} more" : "");

    private static string Indented(IEnumerable<string> lines) => string.Concat(lines.Select(line => $"  {line}\n"));

    private IEnumerable<string> Strangers()
    {
        CheckpointLabel[] all = [.. _labels.Values.SelectMany(labels => labels)];
        CheckpointLabel? first = all.FirstOrDefault(label => label.Run.IsTuned) ?? all.FirstOrDefault();
        foreach ((int index, CheckpointLabel[] labels) in _labels)
        {
            foreach (CheckpointLabel label in labels)
            {
                if (label.Run.DifferencesFrom(first!.Run).ToArray() is [_, ..] differences)
                {
                    yield return $"{label.Path} and {first.Path} are of different runs:\n{Indented(differences)}  {PutBack}";
                }
                else if (label.Chain != index)
                {
                    yield return $"{label.Path} is a checkpoint of chain {label.Chain}, not of chain {index}.\n  {PutBack}";
                }
            }
        }
    }

    private IEnumerable<string> NotOf(RunInput input) =>
        from labels in _labels.Values
        let differences = labels[0].Run.DifferencesFrom(input).ToArray()
        where differences.Length > 0
        select $"{labels[0].Path} and {_folder.Input} are of different runs:\n{Indented(differences)}  Put this run's own files back.";

    private IEnumerable<string> ChangedRows() =>
        from chain in _labels
        let newest = chain.Value[0]
        let files = _folder.Chain(chain.Key)
        let broken = newest.Position.Mark.BrokenFile(files)
        where broken is not null
        let canFallBack = chain.Value.Skip(1).Any(older => older.Position.Mark.BrokenFile(files) is null)
        let remedy = canFallBack ? "give the run's command again to make them anew" : $"move {files.Name} away to run it from its start"
        select $"{broken} does not hold the rows that {Path.GetFileName(newest.Path)} counts on: they are lost, edited or another's.\n"
            + $"  Restore it, or {remedy}.\n"
            + "  To analyse edited rows unchecked, do so in a copy of the folder without its checkpoints.";
}
