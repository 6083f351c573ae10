using System.CommandLine;
using System.CommandLine.Invocation;
using LatticeWV.Cli.Commands;

namespace LatticeWV.Cli;

/// <summary>The commands, and how their failures reach the user.</summary>
internal static class Program
{
    /// <summary>Set this environment variable to see the stack trace of a failure.</summary>
    private const string TraceVariable = "LATTICEWV_TRACE";

    public static string NameAndVersion { get; } = $"latticewv {typeof(Program).Assembly.GetName().Version!.ToString(3)}";

    public static Command Create() => new Command("latticewv", "Worldvolume HMC for lattice theories with a sign problem.")
    {
        new VersionOption { Action = new PrintVersion() },
        // Commands, in the order of --help.
        InitCommand.Create(),
        AnalyzeCommand.Create(),
        ReportCommand.Create(),
    }.WithExamples("latticewv init complex-scalar > input.toml", "latticewv run input.toml --output results", "latticewv run --help");

    /// <summary>Runs one command line and returns its exit code.</summary>
    /// <param name="speaks">False on the ranks that leave help and errors, which all ranks share, to rank 0.</param>
    public static int Run(Command root, string[] arguments, TextWriter output, TextWriter error, bool speaks = true)
    {
        var console = new InvocationConfiguration
        {
            Output = speaks ? output : TextWriter.Null,
            Error = speaks ? error : TextWriter.Null,
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = null, // A run handles signals itself, to end with a checkpoint.
        };
        try
        {
            ParseResult parsed = root.Parse(arguments is [] ? ["--help"] : arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
            return parsed.Errors.Count == 0 ? parsed.Invoke(console) : Refuse(parsed, console.Error);
        }
        catch (BadInputException exception)
        {
            return Fail(console.Error, exception.Message, exception, ExitCode.BadInput);
        }
        catch (RunFailedException exception)
        {
            return Fail(console.Error, exception.Message, exception, ExitCode.Failure);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            return Fail(error, exception.Message, exception, ExitCode.Failure);
        }
        catch (Exception exception)
        {
            string message = $"{exception.GetType().Name}: {exception.Message} (set {TraceVariable}=1 to see where)";
            return Fail(error, message, exception, ExitCode.Failure);
        }
    }

    private static int Main(string[] arguments)
    {
        // Before the console is first used: Open MPI gives each rank a pseudo-terminal, whose escape codes would reach the log.
        string? rank = ((string[])["OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK"]).Select(Environment.GetEnvironmentVariable).FirstOrDefault(value => value is not null);
        if (rank is not null)
        {
            Environment.SetEnvironmentVariable("TERM", "dumb");
        }

        bool speaks = rank is null or "0";
        int exitCode = Run(Create(), arguments, Console.Out, Console.Error, speaks);
        if (!speaks && exitCode is ExitCode.BadInput or ExitCode.Failure)
        {
            // The launcher kills every rank when one fails. Let rank 0 say why first.
            Thread.Sleep(TimeSpan.FromSeconds(2));
        }

        return exitCode;
    }

    private static int Refuse(ParseResult parsed, TextWriter error)
    {
        foreach (string problem in parsed.Errors.Select(problem => problem.Message).Distinct())
        {
            error.WriteLine($"error: {problem}");
        }

        string command = parsed.CommandResult == parsed.RootCommandResult ? "" : parsed.CommandResult.Command.Name + " ";
        error.WriteLine($"See 'latticewv {command}--help'.");
        return ExitCode.BadInput;
    }

    private static int Fail(TextWriter error, string message, Exception exception, int exitCode)
    {
        foreach (string line in message.Split('\n'))
        {
            error.WriteLine(line.StartsWith(' ') ? line : $"error: {line}");
        }

        if (Environment.GetEnvironmentVariable(TraceVariable) is not (null or "" or "0"))
        {
            error.WriteLine(exception);
        }

        return exitCode;
    }

    private sealed class PrintVersion : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            parseResult.InvocationConfiguration.Output.WriteLine(NameAndVersion);
            return ExitCode.Success;
        }
    }
}
