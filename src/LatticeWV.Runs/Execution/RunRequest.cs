using System.Diagnostics;
using LatticeWV.Derived;
using LatticeWV.Mpi;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Results;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Runs.Execution;

/// <summary>A run to start, resume or extend.</summary>
internal sealed record RunRequest(RunInput Input, string Folder)
{
    /// <summary>The ranks that take part. With <see cref="Job.Alone"/>, this process runs on its own.</summary>
    public Job Job { get; init; } = Job.Current;

    /// <summary>Exactly this many in each rank, or the run is refused.</summary>
    public int? Threads { get; init; }

    /// <summary>If <see cref="Threads"/> is left out, at most this many. Left out too, the job's default.</summary>
    public int? Cores { get; init; }

    /// <summary>The bytes that each rank may plan on. Left out, all that the job gives it.</summary>
    public double? Memory { get; init; }

    /// <summary>Running since before the input was read, so that compiling a model counts towards the wall time.</summary>
    public Stopwatch? Clock { get; init; }

    public RunObserver Observer { get; init; } = new();

    /// <summary>Cancelled on any rank, it stops all of them with a checkpoint. See <see cref="StopSignals"/>.</summary>
    public CancellationToken Stop { get; init; }
}

/// <summary>How an invocation ended.</summary>
/// <param name="Stop">The same on every rank; None if every chain has all its rows, or the target error is met.</param>
/// <param name="Results">Of all the rows in the folder, as in summary.json. Only rank 0 has them.</param>
internal sealed record RunOutcome(StopReason Stop, RunResults? Results);

/// <summary>Hears what the workers of one process do. Several threads may call it at once, and they wait for it.</summary>
internal class RunObserver
{
    /// <summary>The folder is this run's. On rank 0.</summary>
    public virtual void Started(RunPlan plan)
    {
    }

    /// <summary>On rank 0.</summary>
    public virtual void Warn(string warning)
    {
    }

    /// <summary>After each trajectory of warm-up, on the first worker of its team.</summary>
    public virtual void WarmingUp(WarmUpProgress progress)
    {
    }

    /// <summary>input.toml has the tuned settings, and no row has been added yet. On rank 0.</summary>
    public virtual void WarmedUp(RunPlan tuned)
    {
    }

    /// <summary>So many rows of each chain have been held against run.target_error. On rank 0.</summary>
    public virtual void Looked(long rows, Outlook outlook)
    {
    }

    /// <summary>After each new row, on the first worker of its team.</summary>
    public virtual void Sampled(int chain, Row row)
    {
    }
}
