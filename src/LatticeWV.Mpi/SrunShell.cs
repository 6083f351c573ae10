using System.Globalization;
using System.Runtime.InteropServices;

namespace LatticeWV.Mpi;

/// <summary>The shell of <c>srun -n 4 --pty bash</c>. It has the variables of rank 0 of 4, but no other rank will ever come.</summary>
internal static partial class SrunShell
{
    /// <summary>Whether this process was typed into such a shell.</summary>
    public static bool IsAbove(Func<string, string?> environment)
    {
        if (environment("SLURM_PTY_PORT") is null || environment("SLURM_PROCID") is not (null or "0"))
        {
            return false;
        }

        if (!int.TryParse(environment("SLURM_TASK_PID"), CultureInfo.InvariantCulture, out int task) || ProcessGroupOf(task) < 0)
        {
            return true;
        }

        // An srun typed there passes SLURM_PTY_PORT on to its own tasks, which have no terminal. And only an interactive shell
        // gives each command a process group of its own, as a wrapper script under srun --pty does not.
        return ReadsATerminal(task) && ProcessGroupOf(task) != ProcessGroupOf(Environment.ProcessId);
    }

    private static bool ReadsATerminal(int process) =>
        new FileInfo($"/proc/{process}/fd/0").LinkTarget?.StartsWith("/dev/pts/", StringComparison.Ordinal) ?? true;

    [LibraryImport("libc", EntryPoint = "getpgid")]
    private static partial int ProcessGroupOf(int process);
}
