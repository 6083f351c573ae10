using System.CommandLine;
using LatticeWV.Analysis;
using LatticeWV.Derived;
using LatticeWV.Runs.Results;

namespace LatticeWV.Cli.Commands;

/// <summary>How a command that analyses rows gives its results.</summary>
internal sealed class ResultOptions
{
    private readonly Option<bool> _json = new("--json") { Description = "Print the results as summary.json holds them." };
    private readonly Option<bool> _strict = new("--strict") { Description = "Exit with code 3 if there is a warning." };
    private readonly PathOption _jackknife = new("--jackknife", "file", "Write the jackknife samples of all estimates to this CSV file.");
    private readonly PathOption _covariance = new("--covariance", "file", "Write the covariance of their real parts to this CSV file.");

    private readonly Option<int?> _bins = CountOption.Create(
        "--bins", JackknifeTable.FewestBins, JackknifeTable.MostBins, "For those files; left out, as many as the autocorrelation allows.");

    public static Option<string[]> Derived() => new("--set")
    {
        Description = "Add a derived quantity, or change one. May be repeated.",
        HelpName = "derived.name=formula",
    };

    public void AddTo(Command command) => Array.ForEach<Option>([_json, _strict, _jackknife, _covariance, _bins], command.Add);

    /// <summary>Returns the exit code.</summary>
    public int Give(RunResults results, ParseResult parsed)
    {
        Export(results, parsed);
        InvocationConfiguration console = parsed.InvocationConfiguration;
        if (parsed.GetValue(_json))
        {
            console.Output.Write(SummaryJson.Of(results));
        }
        else
        {
            ResultsText.Print(results, console.Output, console.Error);
        }

        return parsed.GetValue(_strict) && results.Verdict != Verdict.Ok ? ExitCode.ProblemFound : ExitCode.Success;
    }

    private void Export(RunResults results, ParseResult parsed)
    {
        (PathOption Option, Func<JackknifeTable, string> Text)[] all =
            [(_jackknife, ExportTables.Jackknife), (_covariance, ExportTables.Covariance)];
        JackknifeTable? table = null;
        foreach ((PathOption option, Func<JackknifeTable, string> text) in all)
        {
            if (parsed.GetValue(option) is not { } path)
            {
                continue;
            }

            string? objection = Path.GetExtension(path) != ".csv" ? "must be the name of a .csv file"
                : !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))) ? "is in a folder that does not exist"
                : File.Exists(path) && File.ReadLines(path).FirstOrDefault("").StartsWith("trajectory,", StringComparison.Ordinal)
                    ? "holds the rows of a run"
                : results.Verdict == Verdict.NoEstimates ? "the run is too short to have errors"
                : null;
            table ??= objection is null ? results.Derived.Jackknife(parsed.GetValue(_bins)) : null;
            WholeFile.Write(path, objection is null ? text(table!) : throw new BadInputException($"{option.Name} {path}: {objection}"));
        }
    }
}
