using System.CommandLine;
using LatticeWV.Mpi;
using LatticeWV.Runs.Input;

namespace LatticeWV.Cli.Commands;

/// <summary>INPUT.toml [--set section.key=value]...</summary>
internal sealed class InputOptions
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(15);

    public PathArgument File { get; } = new("input", "A TOML input file, or a model's C# file with one; 'latticewv init' prints one.");

    public Option<string[]> Sets { get; } = new("--set")
    {
        Description = "Override a key of the input. May be repeated.",
        HelpName = "section.key=value",
    };

    /// <summary>Collective over the job's ranks.</summary>
    public RunInput Read(ParseResult parsed) => WithRemarks(
        parsed,
        () => InputFile.Read(parsed.GetRequiredValue(File), parsed.GetValue(Sets), ModelSource.LoaderFor(Job.Current.Ranks)),
        input => [input]);

    /// <summary>Reads inputs, and tells the user what is doubtful in their models' code, or that it is taking long.</summary>
    public static T WithRemarks<T>(ParseResult parsed, Func<T> read, Func<T, IEnumerable<RunInput>> inputsOf)
    {
        TextWriter error = Job.Current.Ranks.Rank == 0 ? parsed.InvocationConfiguration.Error : TextWriter.Null;
        const string Slow = "Still making the model. If its code has a loop that never ends, press Ctrl-C twice.";
        using var reminder = new Timer(_ => error.WriteLine(Slow), null, Patience, Timeout.InfiniteTimeSpan);
        T result = read();
        foreach (string warning in inputsOf(result).SelectMany(input => input.Source?.Warnings ?? []).Distinct())
        {
            error.WriteLine($"warning: {warning}");
        }

        return result;
    }
}
