using LatticeWV.Analysis;
using LatticeWV.Runs.Execution;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Results;
using LatticeWV.Runs.Storage;

namespace LatticeWV.Validation;

/// <summary>Runs inputs as the program does, and writes Markdown tables. A run that is complete in the folder is not repeated.</summary>
internal sealed class Study(string folder, TextWriter output)
{
    private const double LargestPull = 4;

    /// <summary>The results that are wrong although their run gave no warning.</summary>
    public int SilentMisses { get; private set; }

    public static string Warnings(Summary summary) =>
        string.Join(", ", summary.Warnings.Select(warning => RunResults.Kebab(warning.Problem)).Distinct());

    /// <summary>A true value as a cell.</summary>
    public static string Truth(Estimate truth) => truth.Error > 0 ? $"{truth}" : $"{truth.Value:g5}";

    public RunResults Run(string name, RunInput input)
    {
        var run = new RunFolder(Path.Combine(folder, name.Replace(' ', '_').Replace(';', '_')));
        if (!File.Exists(run.Complete))
        {
            Console.Error.WriteLine($"{DateTime.Now:HH:mm:ss} {name}");
            Runner.Run(new RunRequest(input, run.Root));
        }

        return RunResults.Of(RunData.Load(run.Root));
    }

    /// <summary>The pull as a cell, marked if the estimate misses or means nothing.</summary>
    public static string Cell(Estimate estimate, Estimate truth, Summary summary)
    {
        double pull = ReferencePoint.Pull(estimate, truth);
        return summary.Verdict is Verdict.Meaningless or Verdict.NoEstimates ? "**missing**"
            : Math.Abs(pull) < LargestPull ? $"{pull:+0.0;-0.0;0.0}"
            : $"**{pull:+0.0;-0.0} misses**";
    }

    /// <summary>The same, counting a miss that comes with no warning.</summary>
    public string Judge(Estimate estimate, Estimate truth, Summary summary)
    {
        Require(Math.Abs(ReferencePoint.Pull(estimate, truth)) < LargestPull || summary.Verdict != Verdict.Ok);
        return Cell(estimate, truth, summary);
    }

    public void Require(bool holds) => SilentMisses += holds ? 0 : 1;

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
}
