using System.CommandLine;
using LatticeWV.Analysis;
using LatticeWV.Cli.Reports;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Results;
using LatticeWV.Runs.Storage;

namespace LatticeWV.Cli.Commands;

/// <summary><c>latticewv measure</c>. It changes nothing of the run.</summary>
internal static class MeasureCommand
{
    public static Command Create()
    {
        var folder = new PathArgument("dir", "The output folder of a run with run.save_every, which may still be running.");
        var source = new PathOption("--source", "file", "A C# file with a model on the same lattice. Its action is not used.")
        {
            Required = true,
        };
        var sets = new Option<string[]>("--set")
        {
            Description = "Give that model a parameter, or add a derived quantity. May be repeated.",
            HelpName = "section.key=value",
        };
        var output = new PathOption("--output", "dir", "Also write summary.json and report.html to this folder.");
        Option<int?> threads = CountOption.Threads("Configurations that are measured at once; as many as there are cores if left out.");
        (WindowOption window, ResultOptions options) = (new(), new());
        var command = new Command("measure", "Measure new observables on a run's saved configurations, and analyse them.")
        {
            folder, source, sets, output, threads, window,
        };
        options.AddTo(command);
        command.SetAction(parsed =>
        {
            Window? chosen = window.Read(parsed);
            RunFolder? destination = parsed.GetValue(output) is { } root ? Destination(root) : null;
            var run = RunData.Load(parsed.GetRequiredValue(folder));
            ILookup<bool, string> isOfModel =
                (parsed.GetValue(sets) ?? []).ToLookup(set => set.StartsWith(ModelReader.Prefix, StringComparison.Ordinal));
            RunInput observer = InputOptions.WithRemarks(
                parsed, () => ObserverInput.Read(parsed.GetRequiredValue(source), run.Input, [.. isOfModel[true]]), input => [input]);
            RunResults results = new LaterResults(run, observer, text => parsed.InvocationConfiguration.Error.WriteLine($"note: {text}"))
                .Analyse(isOfModel[false], chosen, parsed.GetValue(threads) ?? Environment.ProcessorCount);
            if (destination is not null)
            {
                Directory.CreateDirectory(destination.Root);
                WholeFile.Write(destination.Summary, SummaryJson.Of(results));
                WholeFile.Write(destination.Report, ReportPage.Of(results));
            }

            return options.Give(results, parsed);
        });
        return command.WithExamples(
            "latticewv measure results --source More.cs",
            "latticewv measure results --source More.cs --set derived.ratio=phi6/phi2^3 --output more");
    }

    private static RunFolder Destination(string root) => string.IsNullOrWhiteSpace(root) || File.Exists(root) || new RunFolder(root).Exists
        ? throw new BadInputException($"--output \"{root}\" must name a folder other than a run's, whose summary.json is its own.")
        : new RunFolder(root);
}
