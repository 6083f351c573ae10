namespace LatticeWV.Cli.Progress;

/// <summary>Where messages and the status of a run are shown. One thread calls it at a time.</summary>
internal interface IDisplay : IDisposable
{
    void WriteLine(string line);

    /// <summary>Called several times a second.</summary>
    /// <param name="isLast">The run has ended.</param>
    void Show(Status status, TimeSpan elapsed, bool isLast);
}
