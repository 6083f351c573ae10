using System.CommandLine;
using LatticeWV.Runs.Input;

namespace LatticeWV.Cli.Commands;

/// <summary><c>latticewv init</c>.</summary>
internal static class InitCommand
{
    public static Command Create()
    {
        var model = new Argument<string?>("model") { Description = $"One of {BuiltInModels.Names}.", Arity = ArgumentArity.ZeroOrOne };
        var command = new Command("init", "Print a commented input file to start from.") { model };
        command.SetAction(parsed =>
        {
            string? name = parsed.GetValue(model);
            string cause = name is null ? "init needs a model" : $"there is no model \"{name}\"";
            ModelType type = BuiltInModels.Find(name ?? "") ?? throw new BadInputException($"{cause}: choose one of {BuiltInModels.Names}");
            parsed.InvocationConfiguration.Output.Write(InputFile.Template(type));
            return ExitCode.Success;
        });
        return command.WithExamples("latticewv init complex-scalar > input.toml");
    }
}
