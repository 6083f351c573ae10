using System.CommandLine;
using LatticeWV.Runs.Execution;

namespace LatticeWV.Cli.Commands;

/// <summary>A command on which a launcher's ranks work together. No other command starts MPI.</summary>
internal sealed class RankCommand(string name, string description) : Command(name, description)
{
    /// <summary>An option with which the command needs no other rank after all.</summary>
    public Option? AloneWith { get; init; }

    /// <summary>Whether its results are in files too, so that it has succeeded even if they cannot be printed.</summary>
    public bool SavesResults { get; init; }

    /// <summary>The width of SIMD vectors for a command line. See <see cref="VectorWidth"/>.</summary>
    public required Func<ParseResult, int?> VectorBits { get; init; }

    /// <summary>The command that is going to run, if it is one of these. Null also for --help and for a bad command line.</summary>
    public static RankCommand? In(ParseResult parsed) =>
        parsed.CommandResult.Command is RankCommand command
        && parsed.Action == command.Action
        && (command.AloneWith is null || parsed.GetResult(command.AloneWith) is not { Implicit: false })
            ? command
            : null;
}
