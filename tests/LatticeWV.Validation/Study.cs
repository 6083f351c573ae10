using System.Diagnostics;
using LatticeWV.Analysis;
using LatticeWV.Runs.Execution;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Results;
using LatticeWV.Runs.Storage;
using LatticeWV.Sampling;

namespace LatticeWV.Validation;

/// <summary>Runs inputs as the program does, enters their checks in a ledger, and writes Markdown tables.</summary>
internal sealed class Study(string folder, TextWriter output, Ledger ledger)
{
    // From this wall time on, starting a process costs nothing to speak of.
    private static readonly TimeSpan LongRun = TimeSpan.FromMinutes(1);

    public Ledger Ledger => ledger;

    /// <summary>What tells this build of the program from any other. The compiler derives these numbers from the code.</summary>
    public string Build { get; init; } = $"{typeof(Summary).Module.ModuleVersionId} {typeof(Runner).Module.ModuleVersionId}";

    public static string Warnings(Summary summary) =>
        string.Join(", ", summary.Warnings.Select(warning => Wording.Of(warning.Problem)).Distinct());

    /// <summary>A true value as a cell.</summary>
    public static string Truth(Estimate truth) => truth.Error > 0 ? $"{truth}" : $"{truth.Value:g5}";

    /// <summary>A complete run is not repeated if this very build made it, from this very input. Any other is thrown away.</summary>
    public RunResults Run(string name, RunInput input)
    {
        var run = new RunFolder(Path.Combine(folder, name.Replace(' ', '_').Replace(';', '_')));
        string stamp = Path.Combine(run.Root, "made-by.txt"), origin = $"{Build}\n{InputFile.Write(input)}";
        if (!(File.Exists(run.Complete) && File.Exists(stamp) && File.ReadAllText(stamp) == origin))
        {
            Console.Error.WriteLine($"{DateTime.Now:HH:mm:ss} {name}");
            Directory.CreateDirectory(run.Root).Delete(recursive: true);
            Make(input, run.Root);
            File.WriteAllText(stamp, origin);
        }

        return RunResults.Of(RunData.Load(run.Root));
    }

    /// <summary>The pull as a cell, marked if the estimate misses or means nothing.</summary>
    public static string Cell(Estimate estimate, Estimate truth, Summary summary)
    {
        double pull = ReferencePoint.Pull(estimate, truth);
        return !Ledger.HasEstimates(summary.Verdict) || double.IsNaN(pull) ? "**missing**"
            : Math.Abs(pull) < Ledger.LargestPull ? $"{pull:+0.0;-0.0;0.0}"
            : $"**{pull:+0.0;-0.0} misses**";
    }

    /// <summary>The same, entered in the ledger under a name.</summary>
    public string Judge(string name, Estimate estimate, Estimate truth, Summary summary)
    {
        ledger.Judge(name, ReferencePoint.Pull(estimate, truth), summary.Verdict);
        return Cell(estimate, truth, summary);
    }

    public void Table(string title, params string[] columns)
    {
        output.WriteLine($"\n### {title}\n");
        Row(columns);
        Row([.. columns.Select(_ => "---")]);
    }

    /// <summary>It is shown as progress too, since a table can take an hour.</summary>
    public void Row(params object[] cells)
    {
        string row = $"| {string.Join(" | ", cells)} |";
        output.WriteLine(row);
        Console.Error.WriteLine(row);
    }

    public void Text(string text) => output.WriteLine($"\n{text}");

    // Only a process of its own can choose the width of its vectors, as a user's run does.
    private static void Make(RunInput input, string output)
    {
        if (!(input.Run.WallTime >= LongRun))
        {
            Runner.Run(new RunRequest(input, output));
            return;
        }

        string file = $"{output}.toml";
        File.WriteAllText(file, InputFile.Write(input));
        var start = new ProcessStartInfo(Path.Combine(AppContext.BaseDirectory, "LatticeWV.Cli"), ["run", file, "--output", output])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using Process program = Process.Start(start)!;
        Task<string> summary = program.StandardOutput.ReadToEndAsync();
        File.WriteAllText($"{output}.log", program.StandardError.ReadToEnd() + summary.Result);
        program.WaitForExit();
        if (program.ExitCode != 0)
        {
            throw new InvalidOperationException($"The run has failed: see {output}.log.");
        }
    }
}
