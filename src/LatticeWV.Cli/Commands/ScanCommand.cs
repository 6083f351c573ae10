using System.CommandLine;
using LatticeWV.Cli.Plots;
using LatticeWV.Derived;
using LatticeWV.Mpi;
using LatticeWV.Runs.Execution;
using LatticeWV.Runs.Input;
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
        var integrate = new Option<string>("--integrate")
        {
            Description = "Add the pressure: the integral of this quantity over the key, from the first point.",
            HelpName = "name",
        };
        var find = new Option<string>("--find")
        {
            Description = "Add points until the value of the key is known at which a quantity has this value.",
            HelpName = "name=value",
        };
        var noRun = new Option<bool>("--no-run") { Description = "Only write the table and the plots of the results so far." };
        string Root(ParseResult parsed) =>
            parsed.GetValue(output) ?? Path.GetFileNameWithoutExtension(parsed.GetRequiredValue(input.File)) + ".scan";

        var command = new RankCommand("scan", "Run an input for many values of one key, and give a table and plots.")
        {
            Arguments = { input.File },
            Options = { over, input.Sets, output, threads, integrate, find, label, compare, reference, noRun },
            AloneWith = noRun,
            SavesResults = true,
            VectorBits = parsed => Scan.VectorBits(
                parsed.GetRequiredValue(input.File), parsed.GetValue(input.Sets) ?? [], parsed.GetRequiredValue(over), Root(parsed)),
        };
        command.SetAction(parsed =>
        {
            using var signals = new StopSignals();
            string file = parsed.GetRequiredValue(input.File), root = Root(parsed);
            Scan Read(ScanValues values) => Scan.Read(file, parsed.GetValue(input.Sets) ?? [], values, root);

            Scan scan = Read(ScanValues.Parse(parsed.GetRequiredValue(over)));
            scan = parsed.GetValue(integrate) is { } integrand ? scan.Integrating(integrand) : scan;
            LevelWish? wish = parsed.GetValue(find) is { } level ? LevelWish.Parse(level, scan) : null;
            var files = new ScanFiles(
                scan,
                Label: parsed.GetValue(label) ?? NameOf(root),
                Others: Overlays(parsed.GetValue(compare), scan),
                References: Overlays(parsed.GetValue(reference), scan),
                AnalyseAnew: parsed.GetValue(noRun));
            InvocationConfiguration console = parsed.InvocationConfiguration;
            var session = new ScanSession(files, parsed.GetValue(threads), console.Error, signals.Token);
            if (!parsed.GetValue(noRun))
            {
                session.Run(scan);
            }
            else if (!Directory.Exists(root))
            {
                throw new BadInputException($"--no-run: there is no scan in {root} yet.");
            }

            Scan At(double value) => Read(new ScanValues(scan.Key, [ValueKinds.Format(value)]));
            Reading? found = wish is null ? null : session.Find(wish, At, mayRun: !parsed.GetValue(noRun));
            Job.Current.Ranks.OnFirst(() =>
            {
                Print(scan, session.Files.Write(), console);
                console.Output.Write(wish is null ? "" : $"\n{wish.Report(scan, found)}\n");
            });
            return session.Failures is { } failures ? throw new RunFailedException(failures) : ExitCode.Success;
        });
        return command.WithExamples(
            "latticewv scan input.toml --over model.mu=0:1.2:0.1 --output silver-blaze",
            "latticewv scan input.toml --over model.mu=0:1.2:0.1 --integrate density --find density=0.3",
            "mpirun -n 13 latticewv scan input.toml --over model.mu=0:1.2:0.1 --compare reweighting.scan --reference exact.csv",
            "latticewv scan input.toml --over 'model.extents=[4,4],[6,6],[8,8]'");
    }

    private static void Print(Scan scan, ScanTable table, InvocationConfiguration console)
    {
        string[] quantities = [.. scan.Quantities];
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
}
