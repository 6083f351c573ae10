using System.CommandLine;
using System.CommandLine.Parsing;
using LatticeWV.Analysis;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Results;
using LatticeWV.Runs.Storage;

namespace LatticeWV.Cli.Commands;

/// <summary><c>latticewv analyze</c>. It changes nothing in the folder.</summary>
internal static class AnalyzeCommand
{
    public static Command Create()
    {
        var folders = new Argument<string[]>("dir")
        {
            Description = "The output folder of a run, which may still be running. Several runs of one model are pooled.",
            Arity = ArgumentArity.OneOrMore,
        };
        folders.Validators.Add(RefuseMistypedOptions);
        (WindowOption window, Option<string[]> sets, ResultOptions results) = (new(), ResultOptions.Derived(), new());
        var command = new Command("analyze", "Print a run's estimates, with their errors and diagnostics.") { folders, window, sets };
        results.AddTo(command);
        command.SetAction(parsed =>
        {
            Window? chosen = window.Read(parsed);
            RunData[] runs = [.. parsed.GetRequiredValue(folders).Select(UserPath.Expand).Select(RunData.Load)];
            runs[0] = ResultWishes.Amend(runs[0], parsed.GetValue(sets) ?? []);
            return results.Give(RunPool.Analyse(runs, chosen), parsed);
        });
        return command.WithExamples(
            "latticewv analyze results",
            "latticewv analyze results --window 0.1 0.2 --json",
            "latticewv analyze results --set derived.ratio=phi4/phi2^2 --jackknife samples.csv",
            "latticewv analyze seed-1 seed-2 --strict");
    }

    // A list of folders would take in any word.
    private static void RefuseMistypedOptions(ArgumentResult given)
    {
        foreach (Token token in given.Tokens.Where(token => token.Value.StartsWith('-') && !Directory.Exists(token.Value)))
        {
            given.AddError($"Unrecognized command or argument '{token.Value}'.");
        }
    }
}
