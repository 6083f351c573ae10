namespace LatticeWV.Cli.Progress;

/// <summary>Plain timestamped lines for a batch log: one at each new stage, and otherwise ever fewer as the run goes on.</summary>
internal sealed class LogDisplay(TextWriter log) : IDisplay
{
    private const double ShortestGap = 10, LongestGap = 600;

    private string? _stage, _line;
    private double _nextLine;

    public void WriteLine(string line) => log.WriteLine($"{DateTime.Now:yyyy-MM-dd HH:mm:ss}  {line}");

    public void Show(Status status, TimeSpan elapsed, bool isLast)
    {
        string line = string.Join(", ", status.Facts.Select(fact => $"{fact.Name} {fact.Value}").Prepend(status.Stage));
        if ((isLast && line != _line) || status.Stage != _stage || elapsed.TotalSeconds >= _nextLine)
        {
            (_stage, _nextLine) = (status.Stage, elapsed.TotalSeconds + Math.Clamp(elapsed.TotalSeconds / 10, ShortestGap, LongestGap));
            WriteLine(_line = line);
        }
    }

    public void Dispose() => log.Flush();
}
