using System.Diagnostics;
using LatticeWV.Checking;
using LatticeWV.Driver;
using LatticeWV.Lattices;
using LatticeWV.Runs.Results;
using LatticeWV.Runs.Storage;

namespace LatticeWV.Runs.Execution;

/// <summary>A run, from a checked input to a finished folder.</summary>
internal static class Runner
{
    /// <summary>Starts, resumes or extends it. Collective over the request's ranks.</summary>
    /// <exception cref="BadInputException">It is refused. No folder has been made, and no row lost.</exception>
    /// <exception cref="RunFailedException">It cannot go on. Its last checkpoints are whole.</exception>
    public static RunOutcome Run(RunRequest request)
    {
        Stopwatch clock = request.Clock ?? Stopwatch.StartNew();
        var plan = RunPlan.Make(request);
        FolderLock? folderLock = null;
        try
        {
            request.Job.Ranks.OnFirst(() =>
            {
                RefuseFaultyModel(plan);
                plan.Resumed?.CompareWithKeptSource(plan.Input, plan.Folder);
                folderLock = FolderLock.Take(plan.Folder.Root, request.Observer.Warn);
                Prepare(plan);
                Announce(plan, request);
            });
            bool IsStopDue() => request.Stop.IsCancellationRequested || clock.Elapsed >= plan.Input.Run.WallTime
                || File.Exists(plan.Folder.Stop) || File.Exists(plan.Folder.Signalled);
            using StallWatch? watch = StallWatch.Start(request.Job, plan.Folder.Root, IsStopDue, request.Observer.Warn);
            StopReason stop = RunWorkers(plan, request, clock);
            RunResults? results = null;
            request.Job.Ranks.OnFirst(() =>
            {
                folderLock!.Confirm();
                results = Conclude(plan, stop);
            });
            return new RunOutcome(stop, results);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new RunFailedException($"Cannot write to {plan.Folder.Root}: {fault.Message}", fault);
        }
        catch (OutOfMemoryException fault)
        {
            const string Remedy = "Resume it on more nodes, or with a smaller sampler.cache_megabytes.";
            throw new RunFailedException($"The run is out of memory. {Remedy}", fault);
        }
        finally
        {
            folderLock?.Dispose();
        }
    }

    private static void RefuseFaultyModel(RunPlan plan)
    {
        if (plan.Resumed is null && QuickCheck.Refusal(plan.Input.Model, MethodCatalogue.Of(plan.Input.Sampler).Id) is { } refusal)
        {
            throw new BadInputException(refusal);
        }
    }

    private static void Prepare(RunPlan plan)
    {
        RunFolder folder = plan.Folder;
        if (plan.Resumed is null && Checkpoints.FindRecord(folder) is not null)
        {
            throw new BadInputException($"Another run has begun in {folder.Root} meanwhile. Run the command again to continue that one.");
        }

        folder.RemoveLeftovers();
        Directory.CreateDirectory(folder.Chain(0).Root);
        StoredModel.Keep(folder, plan.Input);
        if (plan.Resumed is null || !File.Exists(folder.Input))
        {
            folder.WriteInput(plan.Input);
        }
    }

    private static void Announce(RunPlan plan, RunRequest request)
    {
        request.Observer.Started(plan);
        foreach (string warning in new[] { plan.WidthWarning, request.Job.CrowdingWarning(plan.Layout.Threads) }.OfType<string>())
        {
            request.Observer.Warn(warning);
        }
    }

    private static StopReason RunWorkers(RunPlan plan, RunRequest request, Stopwatch clock)
    {
        // Teams do not talk while they sample, so a signal that reaches only some ranks is passed on through the folder.
        bool hasOtherRanks = request.Job.Ranks.Size > 1;
        using CancellationTokenRegistration passOn = hasOtherRanks ? request.Stop.Register(() => PassOnSignal(plan.Folder)) : default;
        StopReason stop = default;
        request.Job.Run(plan.Layout.Threads, plan.Layout.TeamSize, worker =>
        {
            using var run = new TeamRun(plan, worker, new Pace(plan, worker.Team, clock, request.Stop), request.Observer);
            stop = (StopReason)worker.World.Max((int)run.Run());
        });
        return stop;
    }

    private static void PassOnSignal(RunFolder folder)
    {
        try
        {
            File.WriteAllBytes(folder.Signalled, []);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            // The checkpoint that follows meets the same fault, and ends the job with its message.
        }
    }

    private static RunResults Conclude(RunPlan plan, StopReason stop)
    {
        RunFolder folder = plan.Folder;
        File.Delete(folder.Stop);
        File.Delete(folder.Signalled);
        var run = RunData.Load(folder.Root);
        bool hasSampled = run.Input.Sampler.Report?.StoppedIn is null && run.Chains.All(rows => rows.Count > 0);
        bool lastedAsAsked = stop == StopReason.WallTime && plan is { Trajectories: null, HasTarget: false } && hasSampled;
        var results = RunResults.Of(run with { Complete = stop == StopReason.None || lastedAsAsked });
        results.Save();
        if (results.Run.Complete)
        {
            File.WriteAllBytes(folder.Complete, []);
        }
        else
        {
            File.Delete(folder.Complete);
        }

        return results;
    }
}
