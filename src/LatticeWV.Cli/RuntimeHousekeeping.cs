using System.Runtime.InteropServices;
using LatticeWV.Mpi.Native;

namespace LatticeWV.Cli;

/// <summary>Mends habits of .NET on Linux that do harm here, and that no setting of a program can turn off.</summary>
internal static unsafe partial class RuntimeHousekeeping
{
    private const int AddressSpaceLimit = 9;

    private const string ArenaVariable = "MALLOC_ARENA_MAX", DelayVariable = "DOTNET_TC_CallCountingDelayMs";

    // In hexadecimal. At the usual 30, optimising what is only lukewarm would take longer than it saves.
    private const string CallsOfHotCode = "1000";

    // The allowance holds a million rows. It is set aside twice, for small and for large objects, but touched only as it is used.
    private const long Allowance = 700L << 20, LeastMemoryToPutOff = 6 * Allowance;

    /// <summary>Call it first of all: it may start the program again.</summary>
    public static void Do()
    {
        if (OperatingSystem.IsLinux())
        {
            RemoveDiagnosticFiles();
            RestartIfAddressSpaceIsLimited();
            KeepBlasToOneThread();
        }
    }

    /// <summary>
    /// The runtime puts off optimising for as long as new methods keep being called, which is all through an analysis.
    /// It may start the program again.
    /// </summary>
    public static void OptimiseHotCodeAtOnce()
    {
        if (Environment.GetEnvironmentVariable(DelayVariable) is null && !System.Diagnostics.Debugger.IsAttached)
        {
            Restart.With((DelayVariable, "0"), ("DOTNET_TC_CallCountThreshold", CallsOfHotCode));
        }
    }

    /// <summary>Rows stay in memory to the end, so collecting while they are read is wasted.</summary>
    public static void PutOffCollecting()
    {
        if (GC.GetGCMemoryInfo().TotalAvailableMemoryBytes > LeastMemoryToPutOff)
        {
            _ = GC.TryStartNoGCRegion(Allowance);
        }
    }

    // The runtime removes its pipes and its socket on exit, but a killed rank leaves them. With them go debuggers and dotnet-trace.
    private static void RemoveDiagnosticFiles()
    {
        if (Environment.GetEnvironmentVariable("DOTNET_EnableDiagnostics") is not null || System.Diagnostics.Debugger.IsAttached)
        {
            return;
        }

        try
        {
            // They are named by the process and its start time, which is the 20th field after its name.
            string status = File.ReadAllText("/proc/self/stat");
            string key = $"{Environment.ProcessId}-{status[status.LastIndexOf(')')..].Split(' ')[20]}";
            foreach (string name in (string[])[$"clr-debug-pipe-{key}-in", $"clr-debug-pipe-{key}-out", $"dotnet-diagnostic-{key}-socket"])
            {
                File.Delete(Path.Combine(Path.GetTempPath(), name));
            }
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            // Then the runtime could not make them either.
        }
    }

    // Under ulimit -v the runtime reserves two thirds of the limit, and malloc gives each of its threads 64 MB of the rest, until
    // no new thread finds room for a stack. That has happened before Main, so only a new start can set it right.
    private static void RestartIfAddressSpaceIsLimited()
    {
        ulong* limits = stackalloc ulong[2];
        bool limited = GetLimit(AddressSpaceLimit, limits) == 0 && limits[0] != ulong.MaxValue;
        if (limited && Environment.GetEnvironmentVariable(ArenaVariable) is null)
        {
            Restart.With((ArenaVariable, "1"));
        }
    }

    // As it loads, OpenBLAS would start a thread and map a buffer for each core, though each worker calls it on one thread.
    // And a job script's OMP_PROC_BIND would have OpenMP tie the loading thread, and so all workers that it starts, to one core.
    private static void KeepBlasToOneThread()
    {
        _ = NativeEnvironment.TrySet("OPENBLAS_NUM_THREADS", "1");
        _ = NativeEnvironment.TrySet("OMP_NUM_THREADS", "1");
        _ = NativeEnvironment.TrySet("OMP_PROC_BIND", "false");
    }

    [LibraryImport("libc", EntryPoint = "getrlimit")]
    private static partial int GetLimit(int resource, ulong* softAndHard);
}
