using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace LatticeWV.Cli.Commands;

/// <summary>Ends a command's --help with examples.</summary>
internal static class HelpExamples
{
    /// <param name="examples">Whole command lines, as the user would type them.</param>
    public static Command WithExamples(this Command command, params string[] examples)
    {
        foreach (HelpOption inherited in command.Options.OfType<HelpOption>().ToList())
        {
            command.Options.Remove(inherited);
        }

        command.Options.Add(new HelpOption("--help", "-h") { Recursive = false, Action = new HelpWithExamples(examples) });
        return command;
    }

    private sealed class HelpWithExamples(string[] examples) : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            int exitCode = new HelpAction().Invoke(parseResult);
            TextWriter output = parseResult.InvocationConfiguration.Output;
            output.WriteLine(examples.Length == 1 ? "Example:" : "Examples:");
            foreach (string example in examples)
            {
                output.WriteLine($"  {example}");
            }

            return exitCode;
        }
    }
}
