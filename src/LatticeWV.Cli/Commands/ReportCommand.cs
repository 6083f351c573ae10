using System.CommandLine;
using LatticeWV.Analysis;
using LatticeWV.Cli.Reports;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Results;
using LatticeWV.Runs.Storage;

namespace LatticeWV.Cli.Commands;

/// <summary><c>latticewv report</c>.</summary>
internal static class ReportCommand
{
    public static Command Create()
    {
        var folder = new PathArgument("dir", "The output folder of a run, which may still be running.");
        var window = new WindowOption();
        var output = new PathOption("--output", "FILE", "Write the report to this file, not to report.html in the folder.");
        Option<string[]> sets = ResultOptions.Derived();
        var command = new Command("report", "Write a run's diagnostics, estimates and plots as one HTML file.")
        {
            folder, window, sets, output,
        };
        command.SetAction(parsed =>
        {
            Window? chosen = window.Read(parsed);
            string? path = parsed.GetValue(output);
            if (path is not null && Path.GetExtension(path).ToLowerInvariant() is not (".html" or ".htm"))
            {
                throw new BadInputException($"--output {path}: must be the name of an .html file");
            }

            RunData run = ResultWishes.Amend(RunData.Load(parsed.GetRequiredValue(folder)), parsed.GetValue(sets) ?? []);
            path ??= run.Folder.Report;
            WholeFile.Write(path, ReportPage.Of(RunResults.Of(run, chosen)));
            parsed.InvocationConfiguration.Output.WriteLine(path);
            return ExitCode.Success;
        });
        return command.WithExamples("latticewv report results", "latticewv report results --window 0.1 0.2 --output narrow.html");
    }
}
