using LatticeWV.Cli;
using static LatticeWV.Tests.Results.SyntheticFolder;

namespace LatticeWV.Tests.Results;

[Parallelizable]
internal sealed class HelpTests
{
    private static IEnumerable<string> Commands => Program.Create().Subcommands.Select(command => command.Name);

    [TestCaseSource(nameof(Commands))]
    public void Help_ends_with_examples_that_parse(string command)
    {
        (int exitCode, string output, _) = Invoke(command, "--help");
        string ending = output[output.LastIndexOf("Example", StringComparison.Ordinal)..];
        string[] examples = [.. ending.Split('\n').Where(line => line.Contains($"latticewv {command}"))];
        Assert.That(exitCode, Is.Zero);
        Assert.That(examples, Is.Not.Empty);
        IEnumerable<string> typed = examples.Select(example => example.Split("latticewv ", 2)[1].Split('>', '#')[0]);
        Assert.That(typed.SelectMany(line => Program.Create().Parse(line).Errors).Select(error => error.Message), Is.Empty);
    }

    [Test]
    public void Alone_the_program_lists_its_commands() => Assert.That(Invoke().Output.Split(), Is.SupersetOf(Commands));

    [Test]
    public void The_version_is_that_of_the_library() => Assert.That(
        Invoke("--version").Output.Trim(),
        Is.EqualTo($"latticewv {typeof(BadInputException).Assembly.GetName().Version.ToString(3)}"));

    [TestCase("analyse")]
    [TestCase("analyze")]
    [TestCase("analyze results --jsno")]
    public void A_wrong_command_line_exits_2_and_points_to_help(string line)
    {
        (int exitCode, string output, string error) = Invoke(line.Split(' '));
        Assert.That((exitCode, output), Is.EqualTo((2, "")));
        Assert.That(error, Does.StartWith("error: ").And.Contain("--help"));
    }
}
