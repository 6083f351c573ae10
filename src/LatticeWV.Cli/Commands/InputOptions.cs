using System.CommandLine;
using LatticeWV.Mpi;
using LatticeWV.Runs.Input;

namespace LatticeWV.Cli.Commands;

/// <summary>INPUT.toml [--set section.key=value]...</summary>
internal sealed class InputOptions
{
    public PathArgument File { get; } = new("input", "A TOML input file, or a model's C# file with one; 'latticewv init' prints one.");

    public Option<string[]> Sets { get; } = new("--set")
    {
        Description = "Override a key of the input. May be repeated.",
        HelpName = "section.key=value",
    };

    /// <summary>Collective over the job's ranks.</summary>
    public RunInput Read(ParseResult parsed) =>
        InputFile.Read(parsed.GetRequiredValue(File), parsed.GetValue(Sets), ModelSource.LoaderFor(Job.Current.Ranks));
}
