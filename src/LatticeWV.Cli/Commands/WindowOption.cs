using System.CommandLine;
using System.Globalization;
using LatticeWV.Analysis;

namespace LatticeWV.Cli.Commands;

/// <summary>--window T0 T1.</summary>
internal sealed class WindowOption : Option<string[]>
{
    public WindowOption()
        : base("--window")
    {
        Description = "Estimate from these flow times of a wv-hmc run, not from its own window.";
        HelpName = "T0 T1";
        Arity = new ArgumentArity(1, 2);
        AllowMultipleArgumentsPerToken = true;
    }

    public Window? Read(ParseResult parsed) => parsed.GetValue(this) switch
    {
        null or [] => null,
        [var from, var to] when Number(from) is { } t0 && Number(to) is { } t1 => new Window(t0, t1),
        var words => throw new BadInputException($"--window {string.Join(' ', words)}: needs two numbers, as in --window 0.1 0.2"),
    };

    private static double? Number(string word) =>
        double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : null;
}
