using LatticeWV.Analysis;
using LatticeWV.Cli.Progress;
using LatticeWV.Derived;
using LatticeWV.Mpi;
using LatticeWV.Runs.Scans;
using LatticeWV.Runs.Storage;

namespace LatticeWV.Cli.Commands;

/// <summary>The runs of one <c>scan</c> command: the given points, and those that --find adds. Collective over the job's ranks.</summary>
internal sealed class ScanSession(ScanFiles files, int? threads, TextWriter error, CancellationToken signal)
{
    private readonly Job _job = Job.Current;
    private bool _stopped;

    /// <summary>With the points that have been added.</summary>
    public ScanFiles Files { get; private set; } = files;

    public string? Failures { get; private set; }

    /// <summary>Runs some of the points.</summary>
    public void Run(Scan part)
    {
        using var log = new LogDisplay(_job.Ranks.Rank == 0 ? error : TextWriter.Null);
        if (_job.CrowdingWarning(threads ?? 1) is { } crowding)
        {
            log.WriteLine($"warning: {crowding}");
        }

        (_stopped, Failures) = new ScanRunner(part, _job, threads ?? _job.DefaultThreads, signal)
        {
            Tell = log.WriteLine,
            PointEnded = () => _ = _job.Ranks.Rank == 0 ? Files.Write() : null,
        }.Run();
        if (_stopped)
        {
            log.WriteLine("Stopped, with checkpoints. The same command continues the scan.");
        }
    }

    /// <param name="scanAt">Reads the input for one value.</param>
    /// <param name="mayRun">Otherwise only the points that an earlier search has left are used.</param>
    public Reading? Find(LevelWish wish, Func<double, Scan> scanAt, bool mayRun) =>
        LevelSearch.Find(CurveOf(Files.Scan, wish.Quantity), wish.Level, value =>
        {
            Scan added = scanAt(value);
            if (_stopped || Failures is not null || !(mayRun || added.Points[0].Folder.Exists))
            {
                return null;
            }

            Files = Files with { Scan = Files.Scan.With(added.Points[0]) };
            if (mayRun)
            {
                Run(added);
            }

            return CurveOf(added, wish.Quantity) is [var point] ? point : null;
        });

    private CurvePoint[] CurveOf(Scan scan, string quantity) =>
    [
        .. from numbers in _job.Ranks.FromFirst(() => (Files with { Scan = scan }).Table().Curve(quantity)
            .Select(point => (double[])[point.X, point.Y.Value, point.Y.Error]).ToArray())
           select new CurvePoint(numbers[0], new Estimate(numbers[1], numbers[2])),
    ];
}
