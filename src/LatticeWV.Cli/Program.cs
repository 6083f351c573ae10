using System.CommandLine;
using System.CommandLine.Invocation;
using LatticeWV.Checking;
using LatticeWV.Cli.Commands;
using LatticeWV.Mpi;
using LatticeWV.Runs.Execution;
using LatticeWV.Solvers;

namespace LatticeWV.Cli;

/// <summary>The commands, and how their failures reach the user.</summary>
internal static class Program
{
    /// <summary>Set this environment variable to see the stack trace of a failure.</summary>
    private const string TraceVariable = "LATTICEWV_TRACE";

    private const int LongestLine = 1000, MostLines = 100;

    public static string NameAndVersion { get; } = $"latticewv {typeof(Program).Assembly.GetName().Version!.ToString(3)}";

    public static Command Create() => new Command("latticewv", "Worldvolume HMC for lattice theories with a sign problem.")
    {
        new VersionOption { Action = new PrintVersion() },
        // Commands, in the order of --help.
        InitCommand.Create(),
        RunCommand.Create(),
        CheckCommand.Create(),
        AnalyzeCommand.Create(),
        ReportCommand.Create(),
        BenchCommand.Create(),
        ScanCommand.Create(),
        MeasureCommand.Create(),
        ConvertCommand.Create(),
    }.WithExamples("latticewv init complex-scalar > input.toml", "latticewv run input.toml --output results", "latticewv run --help");

    /// <summary>Runs one command line and returns its exit code.</summary>
    public static int Run(Command root, string[] arguments, TextWriter output, TextWriter error)
    {
        var console = new InvocationConfiguration
        {
            Output = output,
            Error = error,
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = null, // A run handles signals itself, to end with a checkpoint.
        };
        try
        {
            ParseResult parsed = Parse(root, arguments);
            if (RankCommand.In(parsed) is not null)
            {
                _ = OpenBlas.IsPresent; // A bad choice of library is refused before anything is written.
            }

            return parsed.Errors.Count == 0 ? parsed.Invoke(console) : Refuse(parsed, error);
        }
        catch (BadInputException exception)
        {
            return Fail(error, exception.Message, exception, ExitCode.BadInput);
        }
        catch (RunFailedException exception)
        {
            return Fail(error, exception.Message, exception, ExitCode.Failure);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            return Fail(error, exception.Message, exception, ExitCode.Failure);
        }
        catch (Exception exception)
        {
            string message = UserCode.PlaceOf(exception) is { } place
                ? $"The model threw {exception.GetType().Name} in {place}: {exception.Message}"
                : $"{exception.GetType().Name}: {exception.Message} (set {TraceVariable}=1 to see where)";
            return Fail(error, message, exception, ExitCode.Failure);
        }
    }

    private static int Main(string[] arguments)
    {
        RuntimeHousekeeping.Do();
        StandardStream standardOutput = StandardStream.GuardConsole();
        Command root = Create();
        ParseResult parsed = Parse(root, arguments);
        var command = RankCommand.In(parsed);
        if (!VectorWidth.IsSet && command?.VectorBits(parsed) is { } bits && bits != VectorWidth.Bits)
        {
            Restart.With((VectorWidth.Variable, $"{bits}"));
        }

        if (parsed.CommandResult.Command.Name is "analyze" or "report")
        {
            RuntimeHousekeeping.OptimiseHotCodeAtOnce();
            RuntimeHousekeeping.PutOffCollecting();
        }

        int exitCode = JobHost.Run((output, error) => Run(root, arguments, output, error), needsRanks: command is not null);
        if (standardOutput.Fault is not { } fault)
        {
            return exitCode;
        }

        bool harmless = command is { SavesResults: true };
        Console.Error.WriteLine($"{(harmless ? "warning" : "error")}: Cannot write to standard output: {fault}.");
        return harmless || exitCode != ExitCode.Success ? exitCode : ExitCode.Failure;
    }

    private static ParseResult Parse(Command root, string[] arguments) =>
        root.Parse(arguments is [] ? ["--help"] : arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });

    private static int Refuse(ParseResult parsed, TextWriter error)
    {
        foreach (string problem in parsed.Errors.Select(problem => problem.Message).Distinct())
        {
            error.WriteLine($"error: {Shortened(problem)}");
        }

        string command = parsed.CommandResult == parsed.RootCommandResult ? "" : parsed.CommandResult.Command.Name + " ";
        error.WriteLine($"See 'latticewv {command}--help'.");
        return ExitCode.BadInput;
    }

    private static int Fail(TextWriter error, string message, Exception exception, int exitCode)
    {
        foreach (string line in Shortened(message).Split('\n'))
        {
            error.WriteLine(line.StartsWith(' ') ? line : $"error: {line}");
        }

        if (Environment.GetEnvironmentVariable(TraceVariable) is not (null or "" or "0"))
        {
            error.WriteLine(exception);
        }

        return exitCode;
    }

    // A message may quote a user's text, of any length. Its start and its end tell the place and the cause.
    private static string Shortened(string message)
    {
        static string Line(string line) =>
            line.Length <= LongestLine ? line : $"{line[..(LongestLine / 2)]} … {line[^(LongestLine / 2)..]}";
        string[] lines = message.Split('\n');
        string[] rest = lines.Length > MostLines ? [$"  … and {lines.Length - MostLines} more lines"] : [];
        return string.Join('\n', lines.Take(MostLines).Concat(rest).Select(Line));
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
