using Spectre.Console;
using Spectre.Console.Rendering;

namespace LatticeWV.Cli.Progress;

/// <summary>A table at the foot of a terminal, redrawn in place, with the messages above it. It leaves nothing behind.</summary>
internal sealed class LiveDisplay(IAnsiConsole console) : IDisplay
{
    private const int BarWidth = 30;

    private int _lines;

    /// <summary>Null unless the writer is standard error, on a terminal that can move its cursor.</summary>
    public static LiveDisplay? Open(TextWriter error) =>
        error == Console.Error && !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb"
        && AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(error) }) is { Profile.Capabilities.Ansi: true } console
            ? new LiveDisplay(console)
            : null;

    public void WriteLine(string line)
    {
        Erase();
        console.Profile.Out.Writer.WriteLine(line);
    }

    public void Show(Status status, TimeSpan elapsed, bool isLast)
    {
        Grid table = new Grid().AddColumn(new GridColumn().NoWrap()).AddColumn(new GridColumn().NoWrap());
        table.AddRow(Cell("stage", Color.Grey), new Text(status.Stage, new Style(decoration: Decoration.Bold)));
        if (status.Fraction is { } fraction)
        {
            int full = (int)(BarWidth * Math.Clamp(fraction, 0, 1));
            char block = console.Profile.Capabilities.Unicode ? '━' : '=';
            string bar = $"[green]{new string(block, full)}[/][grey]{new string('-', BarWidth - full)}[/]";
            table.AddRow(Cell("done", Color.Grey), new Markup($"{bar} {100 * Math.Min(fraction, 1):F0}%"));
        }

        foreach ((string name, string value) in status.Facts)
        {
            table.AddRow(Cell(name, Color.Grey), new Text(value));
        }

        var padded = new Padder(table, new Padding(0, 1, 0, 0));
        int lines = Segment.SplitLines(padded.GetSegments(console)).Count;
        Erase();
        console.Write(padded);
        _lines = lines;
    }

    public void Dispose() => Erase();

    private static Text Cell(string text, Color colour) => new(text, new Style(colour));

    // Up to the table's first line, and clear from there down.
    // Spectre's own live display would hide the cursor, and a killed run could not show it again.
    private void Erase()
    {
        console.Profile.Out.Writer.Write(_lines > 0 ? $"\e[{_lines}F\e[J" : "");
        _lines = 0;
    }
}
