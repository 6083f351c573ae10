using System.CommandLine;
using System.CommandLine.Parsing;
using LatticeWV.Analysis;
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
        var json = new Option<bool>("--json") { Description = "Print the results as summary.json holds them." };
        var window = new WindowOption();
        var strict = new Option<bool>("--strict") { Description = "Exit with code 3 if there is a warning." };
        var command = new Command("analyze", "Print a run's estimates, with their errors and diagnostics.")
        {
            folders, json, window, strict,
        };
        command.SetAction(parsed =>
        {
            Window? chosen = window.Read(parsed);
            RunData[] runs = [.. parsed.GetRequiredValue(folders).Select(UserPath.Expand).Select(RunData.Load)];
            RunResults results = RunPool.Analyse(runs, chosen);
            InvocationConfiguration console = parsed.InvocationConfiguration;
            if (parsed.GetValue(json))
            {
                console.Output.Write(SummaryJson.Of(results));
            }
            else
            {
                ResultsText.Print(results, console.Output, console.Error);
            }

            return parsed.GetValue(strict) && results.Verdict != Verdict.Ok ? ExitCode.ProblemFound : ExitCode.Success;
        });
        return command.WithExamples(
            "latticewv analyze results",
            "latticewv analyze results --window 0.1 0.2 --json",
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
