using System.Globalization;

namespace LatticeWV.Mpi;

/// <summary>
/// sbatch and srun pass their environment on. So what is started from the shell of <c>srun --pty bash</c> has the variables of that
/// step, as far as its own do not replace them.
/// </summary>
internal static class EarlierStep
{
    /// <summary>The environment without what such a step has left of its tasks and its PMI.</summary>
    public static Func<string, string?> RemovedFrom(Func<string, string?> environment)
    {
        // SLURM names a job of PMI-2 JOB.STEP, and one of PMIx slurm.pmix.JOB.STEP.
        (string Prefix, bool IsLeftOver)[] groups =
        [
            ("PMI_", environment("PMI_JOBID")?.Split('.') is [var job, var step] && IsAnother(job, step, environment)),
            ("PMIX_", environment("PMIX_NAMESPACE")?.Split('.') is ["slurm", "pmix", var id, var part] && IsAnother(id, part, environment)),
            ("SLURM_STEP_", IsInBatchScript(environment)),
        ];
        return name => groups.Any(group => group.IsLeftOver && name.StartsWith(group.Prefix, StringComparison.Ordinal))
            ? null
            : environment(name);
    }

    private static bool IsAnother(string job, string step, Func<string, string?> environment) =>
        (job + step).All(char.IsAsciiDigit)
        && environment("SLURM_JOB_ID") is { } ownJob
        && (job != ownJob || step != (environment("SLURM_STEP_ID") ?? step));

    // The tasks of an srun in the script have ENVIRONMENT=BATCH too.
    private static bool IsInBatchScript(Func<string, string?> environment)
    {
        if (environment("ENVIRONMENT") != "BATCH" || environment("SLURM_PROCID") is not (null or "0"))
        {
            return false;
        }

        // A task's parent calls itself "slurmstepd: [JOB.STEP]". Where that is hidden: srun gives its tasks two counts that agree.
        string? parent = int.TryParse(environment("SLURM_TASK_PID"), CultureInfo.InvariantCulture, out int task)
            && ProcessTree.ParentOf(task) is { } daemon ? ProcessTree.TitleOf(daemon) : null;
        return parent?.StartsWith("slurmstepd: [", StringComparison.Ordinal) == true
            ? parent.Contains(".batch", StringComparison.Ordinal)
            : environment("SLURM_NTASKS") != environment("SLURM_STEP_NUM_TASKS");
    }
}
