using System.CommandLine;
using LatticeWV.Runs.Input;

namespace LatticeWV.Cli.Commands;

/// <summary><c>latticewv init</c>.</summary>
internal static class InitCommand
{
    // The examples of models of one's own, and their files.
    private static readonly (string Name, string File)[] Examples = [("custom", "MyModel.cs"), ("fermions", "Staggered.cs")];

    private static string Choices =>
        $"{BuiltInModels.Names}, or {string.Join(" or ", Examples.Select(one => one.Name))} for a model of your own";

    public static Command Create()
    {
        var model = new Argument<string?>("model") { Description = $"One of {Choices}.", Arity = ArgumentArity.ZeroOrOne };
        var command = new Command("init", "Print a commented input file to start from.") { model };
        command.SetAction(parsed =>
        {
            parsed.InvocationConfiguration.Output.Write(Template(parsed.GetValue(model)));
            return ExitCode.Success;
        });
        return command.WithExamples(
            "latticewv init complex-scalar > input.toml", "latticewv init custom > MyModel.cs", "latticewv init fermions > Staggered.cs");
    }

    private static string Template(string? name)
    {
        if (Array.Find(Examples, one => Spelling.Same(one.Name, name ?? "")).File is { } file)
        {
            using var example = new StreamReader(typeof(InitCommand).Assembly.GetManifestResourceStream(file)!);
            return example.ReadToEnd();
        }

        string cause = name is null ? "init needs a model" : $"there is no model \"{name}\"";
        return InputFile.Template(BuiltInModels.Find(name ?? "") ?? throw new BadInputException($"{cause}: choose one of {Choices}"));
    }
}
