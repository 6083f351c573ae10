using System.CommandLine;
using LatticeWV.Cli.Plots;
using LatticeWV.Cli.Progress;
using LatticeWV.Mpi;
using LatticeWV.Runs.Execution;
using LatticeWV.Runs.Results;
using LatticeWV.Runs.Scans;
using LatticeWV.Runs.Storage;

namespace LatticeWV.Cli.Commands;

/// <summary><c>latticewv scan</c>.</summary>
internal static class ScanCommand
{
    public static Command Create()
    {
        var input = new InputOptions();
        var over = new Option<string>("--over")
        {
            Description = "A key, and its values and ranges FROM:TO:STEP with commas between.",
            HelpName = "section.key=values",
            Required = true,
        };
        var output = new PathOption(
            "--output", "dir", "The folder for the results; NAME.scan for NAME.toml if left out. A scan in it is continued.");
        Option<int?> threads = CountOption.Threads("Threads in each rank, as for run.");
        var label = new Option<string>("--label")
        {
            Description = "This scan's name in the plots; its folder's if left out.",
            HelpName = "text",
        };
        Option<string[]> compare = OverlayOption("--compare", "dir", "Draw another scan beside this one.");
        Option<string[]> reference = OverlayOption("--reference", "file", "Draw the points of a CSV file on top.");
        var noRun = new Option<bool>("--no-run") { Description = "Only write the table and the plots of the results so far." };
        string Root(ParseResult parsed) =>
            parsed.GetValue(output) ?? Path.GetFileNameWithoutExtension(parsed.GetRequiredValue(input.File)) + ".scan";

        var command = new RankCommand("scan", "Run an input for many values of one key, and give a table and plots.")
        {
            Arguments = { input.File },
            Options = { over, input.Sets, output, threads, label, compare, reference, noRun },
            AloneWith = noRun,
            SavesResults = true,
            VectorBits = parsed => Scan.VectorBits(
                parsed.GetRequiredValue(input.File), parsed.GetValue(input.Sets) ?? [], parsed.GetRequiredValue(over), Root(parsed)),
        };
        command.SetAction(parsed =>
        {
            using var signals = new StopSignals();
            string file = parsed.GetRequiredValue(input.File), root = Root(parsed);
            var scan = Scan.Read(file, parsed.GetValue(input.Sets) ?? [], ScanValues.Parse(parsed.GetRequiredValue(over)), root);
            var files = new ScanFiles(
                scan,
                Label: parsed.GetValue(label) ?? NameOf(root),
                Others: Overlays(parsed.GetValue(compare), scan),
                References: Overlays(parsed.GetValue(reference), scan));
            if (parsed.GetValue(noRun) && !Directory.Exists(root))
            {
                throw new BadInputException($"--no-run: there is no scan in {root} yet.");
            }

            InvocationConfiguration console = parsed.InvocationConfiguration;
            string? failures = parsed.GetValue(noRun) ? null : Run(files, parsed.GetValue(threads), console.Error, signals.Token);
            Job.Current.Ranks.OnFirst(() => Print(scan, files.Write(analyseAnew: parsed.GetValue(noRun)), console));
            return failures is null ? ExitCode.Success : throw new RunFailedException(failures);
        });
        return command.WithExamples(
            "latticewv scan input.toml --over model.mu=0:1.2:0.1 --output silver-blaze",
            "mpirun -n 13 latticewv scan input.toml --over model.mu=0:1.2:0.1 --compare reweighting.scan --reference exact.csv",
            "latticewv scan input.toml --over 'model.extents=[4,4],[6,6],[8,8]'");
    }

    private static string? Run(ScanFiles files, int? threads, TextWriter error, CancellationToken signal)
    {
        Job job = Job.Current;
        using var log = new LogDisplay(job.Ranks.Rank == 0 ? error : TextWriter.Null);
        if (job.CrowdingWarning(threads ?? 1) is { } crowding)
        {
            log.WriteLine($"warning: {crowding}");
        }

        (bool stopped, string? failures) = new ScanRunner(files.Scan, job, threads ?? job.DefaultThreads, signal)
        {
            Tell = log.WriteLine,
            PointEnded = () => _ = job.Ranks.Rank == 0 ? files.Write() : null,
        }.Run();
        if (stopped)
        {
            log.WriteLine("Stopped, with checkpoints. The same command continues the scan.");
        }

        return failures;
    }

    private static void Print(Scan scan, ScanTable table, InvocationConfiguration console)
    {
        string[] quantities = [.. scan.Observables, ScanTable.AveragePhase];
        string[] header = [scan.Key, .. quantities, "method", "trajectories", "warnings"];
        ResultsText.PrintTable(console.Output, [header, .. table.Rows.Select(Cells)]);
        if (table.Rows.Where(row => row["verdict"] == "meaningless").Select(row => row[scan.Key]).ToArray() is [_, ..] values)
        {
            string points = $"{scan.Key} = {string.Join(", ", values)}";
            console.Output.WriteLine($"The estimates at {points} mean nothing: the average phase is compatible with zero.");
        }

        console.Output.WriteLine(
            $"The table is {scan.Table}, with the plots beside it. `latticewv analyze` on a point's folder explains its warnings.");

        string[] Cells(IReadOnlyDictionary<string, string> row) =>
        [
            row[scan.Key],
            .. quantities.Select(quantity => $"{table.Estimate(row, quantity)}"),
            row["method"],
            row["trajectories"],
            row["method"] == "" ? "no results" : row["warnings"],
        ];
    }

    private static Option<string[]> OverlayOption(string name, string source, string description) =>
        new(name) { Description = $"{description} May be repeated.", HelpName = $"[label=]{source}" };

    private static LabelledTable[] Overlays(string[]? options, Scan scan) =>
    [
        .. from option in options ?? []
           let parts = Path.Exists(option) || !option.Contains('=') ? [NameOf(option), option] : option.Split('=', 2)
           select new LabelledTable(parts[0], ScanTable.Read(UserPath.Expand(parts[1]), scan)),
    ];

    private static string NameOf(string path) => Path.GetFileNameWithoutExtension(Path.TrimEndingDirectorySeparator(path));

    private sealed record ScanFiles(Scan Scan, string Label, LabelledTable[] Others, LabelledTable[] References)
    {
        public ScanTable Write(bool analyseAnew = false)
        {
            var table = ScanTable.Of(Scan, analyseAnew);
            WholeFile.Write(Scan.Table, table.ToCsv());
            foreach (string quantity in Scan.Observables.Append(ScanTable.AveragePhase))
            {
                Plot plot = ScanPlot.Of(quantity, new LabelledTable(Label, table), Others, References);
                WholeFile.Write(Path.Combine(Scan.Root, $"{Uri.EscapeDataString(quantity)}.svg"), plot.ToSvg());
            }

            return table;
        }
    }
}
