using System.CommandLine;
using LatticeWV.Runs.Input;

namespace LatticeWV.Cli.Commands;

/// <summary><c>latticewv init</c>.</summary>
internal static class InitCommand
{
    private const string Custom = "custom";

    private static string Choices => $"{BuiltInModels.Names}, or {Custom} for a model of your own";

    public static Command Create()
    {
        var model = new Argument<string?>("model") { Description = $"One of {Choices}.", Arity = ArgumentArity.ZeroOrOne };
        var command = new Command("init", "Print a commented input file to start from.") { model };
        command.SetAction(parsed =>
        {
            parsed.InvocationConfiguration.Output.Write(Template(parsed.GetValue(model)));
            return ExitCode.Success;
        });
        return command.WithExamples("latticewv init complex-scalar > input.toml", "latticewv init custom > MyModel.cs");
    }

    private static string Template(string? name)
    {
        if (Spelling.Same(Custom, name ?? ""))
        {
            using var example = new StreamReader(typeof(InitCommand).Assembly.GetManifestResourceStream("MyModel.cs")!);
            return example.ReadToEnd();
        }

        string cause = name is null ? "init needs a model" : $"there is no model \"{name}\"";
        return InputFile.Template(BuiltInModels.Find(name ?? "") ?? throw new BadInputException($"{cause}: choose one of {Choices}"));
    }
}
