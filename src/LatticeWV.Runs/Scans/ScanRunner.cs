using System.Collections.Concurrent;
using LatticeWV.Lattices;
using LatticeWV.Mpi;
using LatticeWV.Runs.Execution;
using LatticeWV.Runs.Storage;

namespace LatticeWV.Runs.Scans;

/// <summary>
/// Runs or continues the points of a scan. They are dealt out to the ranks, whose threads take them one by one. If there are
/// fewer points than ranks, or the input gives a grid, all ranks work on one point at a time.
/// </summary>
/// <param name="threads">In each rank.</param>
internal sealed class ScanRunner(Scan scan, Job job, int threads, CancellationToken signal)
{
    private static readonly TimeSpan LookEvery = TimeSpan.FromSeconds(0.5);

    private readonly Lock _telling = new();
    private readonly bool _together = scan.Points.Count < job.Ranks.Size || scan.Points.Any(point => point.Input.Grid is not null);

    /// <summary>Hears of this rank's points, from one thread at a time.</summary>
    public Action<string> Tell { get; init; } = _ => { };

    /// <summary>Called when one of this rank's points has new results, from one thread at a time.</summary>
    public Action PointEnded { get; init; } = () => { };

    private ScanPoint[] Mine => [.. scan.Points.Where((_, index) => _together || index % job.Ranks.Size == job.Ranks.Rank)];

    private int Lanes => _together ? 1 : Math.Min(threads, Mine.Length);

    /// <summary>Collective. A point that fails on its own does not end the others.</summary>
    /// <returns>Whether a signal or the stop file ended the scan early, and the first rank's failures, if any.</returns>
    /// <exception cref="BadInputException">A point is refused. None has been run.</exception>
    public (bool Stopped, string? Failures) Run()
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(signal);
        var request = new RunRequest(scan.Points[0].Input, scan.Root)
        {
            Job = _together ? job : Job.Alone,
            Cores = threads / Lanes,
            Memory = job.MemoryPerRank / Lanes,
            Stop = stop.Token,
        };
        if (job.Ranks.First(Mine.Select(point => Refusal(point, request)).FirstOrDefault(refusal => refusal is not null)) is { } refusal)
        {
            throw new BadInputException(refusal);
        }

        FolderLock? folderLock = null;
        try
        {
            job.Ranks.OnFirst(() => folderLock = FolderLock.Take(scan.Root, Tell));
            bool IsStopDue() => signal.IsCancellationRequested || File.Exists(scan.Stop);

            // A point that all ranks share has a watch of its own.
            using StallWatch? watch = _together ? null : StallWatch.Start(job, scan.Root, IsStopDue, text => Say($"warning: {text}"));
            int atOnce = _together ? 1 : Math.Min(scan.Points.Count, job.Ranks.Size * threads);
            string whose = _together || job.Ranks.Size == 1 ? "" : "; this log follows those of rank 0";
            Tell($"{Quantity.Count(scan.Points.Count, "point")} of {scan.Key} in {scan.Root}, {atOnce} at a time{whose}");
            string? failures = job.Ranks.First(RunMine(request, stop));
            bool stopped = job.Ranks.Any(stop.IsCancellationRequested);
            job.Ranks.OnFirst(() => File.Delete(scan.Stop));
            return (stopped, failures);
        }
        finally
        {
            folderLock?.Dispose();
        }
    }

    private static RunRequest For(ScanPoint point, RunRequest request) => request with { Input = point.Input, Folder = point.Folder.Root };

    private static string? Refusal(ScanPoint point, RunRequest request)
    {
        try
        {
            RunPlan.Make(For(point, request));
            return null;
        }
        catch (BadInputException exception)
        {
            return $"{point}: {exception.Message}";
        }
    }

    private string? RunMine(RunRequest request, CancellationTokenSource stop)
    {
        // A point with only a wall time would go on for as long again, which is wanted only once all have had theirs.
        ICommunicator ranks = request.Job.Ranks;
        bool unfinished = job.Ranks.Any(Mine.Any(point => !File.Exists(point.Folder.Complete)));
        bool HasHadItsTime(ScanPoint point) =>
            point.Input.Run is { Trajectories: null, WallTime: not null } && ranks.Any(File.Exists(point.Folder.Complete));

        var waiting = new ConcurrentQueue<ScanPoint>(Mine.Where(point => !(unfinished && HasHadItsTime(point))));
        ConcurrentQueue<string> failures = [];
        var watch = new Timer(_ => LookForStopFile(), null, LookEvery, LookEvery);
        try
        {
            Job.Alone.Run(Lanes, teamSize: 1, _ =>
            {
                while (!ranks.Any(LookForStopFile()) && waiting.TryDequeue(out ScanPoint? point))
                {
                    try
                    {
                        RunPoint(point, request);
                    }
                    catch (Exception fault) when (fault is BadInputException or RunFailedException && ranks.Size == 1)
                    {
                        failures.Enqueue($"{point}: {fault.Message}");
                        Say($"{point}: failed");
                    }
                }
            });
        }
        finally
        {
            watch.DisposeAsync().AsTask().Wait(); // No look may outlive the token.
        }

        return failures.IsEmpty ? null : string.Join('\n', failures);

        bool LookForStopFile()
        {
            if (File.Exists(scan.Stop))
            {
                stop.Cancel();
            }

            return stop.IsCancellationRequested;
        }
    }

    private void RunPoint(ScanPoint point, RunRequest request)
    {
        var observer = new PointObserver(line => Say($"{point}: {line}"));
        if (Runner.Run(For(point, request) with { Observer = observer }) is { Results: { } results })
        {
            string ending = results.Run.Complete ? "finished with" : "stopped after";
            string estimate = string.Concat(results.Summary.Scalars.Take(1).Select(one => $", {one.Name} {one.Re}"));
            Say($"{point}: {ending} {results.Summary.Trajectories} trajectories{estimate}");
            lock (_telling)
            {
                PointEnded();
            }
        }
    }

    private void Say(string line)
    {
        lock (_telling)
        {
            Tell(line);
        }
    }

    private sealed class PointObserver(Action<string> say) : RunObserver
    {
        public override void Started(RunPlan plan) => say(plan.Resumed is null ? "started" : "resumed");

        public override void Warn(string warning) => say($"warning: {warning}");
    }
}
