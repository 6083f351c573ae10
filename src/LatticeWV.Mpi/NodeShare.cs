using System.Globalization;

namespace LatticeWV.Mpi;

/// <summary>One rank's part of what the job has on its node.</summary>
/// <param name="ranks">On this node.</param>
/// <param name="read">Gives the text of a file of the kernel, or null if there is none.</param>
internal sealed class NodeShare(int ranks, Func<string, string?> environment, Func<string, string?> read)
{
    private const double Kibibyte = 1024, Mebibyte = Kibibyte * Kibibyte;

    /// <summary>Of a limited address space, .NET keeps about this much for its heap.</summary>
    private const double HeapShare = 0.45;

    /// <summary>The least of the node's memory, of the limits of a container or a batch job, and of what SLURM was asked for.</summary>
    public double MemoryBytes => Least([Least([MemoryOfNode, .. ControlGroupLimits, MemoryFromSlurm]) / ranks, HeapShare * AddressSpace]);

    private double? MemoryOfNode => Kibibyte * NumberAfter("MemTotal:", "/proc/meminfo");

    /// <summary>ulimit -v, which each process has to itself.</summary>
    private double? AddressSpace => NumberAfter("Max address space", "/proc/self/limits");

    private double? MemoryFromSlurm => Mebibyte * (Variable("SLURM_MEM_PER_NODE") ?? Variable("SLURM_MEM_PER_CPU") * CpusOfJob);

    // As "8(x2),4". SLURM_CPUS_ON_NODE may be only that of the step which runs mpirun's daemon.
    private double? CpusOfJob =>
        environment("SLURM_JOB_CPUS_PER_NODE")?.Split(',').Max(nodes => Positive(nodes.Split('(')[0])) ?? Variable("SLURM_CPUS_ON_NODE");

    // A line of /proc/self/cgroup is "0::/path" in version 2, and "7:memory:/path" in version 1. Any group above may hold the limit.
    private IEnumerable<double?> ControlGroupLimits =>
        from line in read("/proc/self/cgroup")?.Split('\n') ?? []
        let fields = line.Split(':', 3)
        where fields is [_, "" or "memory", _]
        let steps = fields[2].Split('/', StringSplitOptions.RemoveEmptyEntries)
        from depth in Enumerable.Range(0, steps.Length + 1)
        let folder = Path.Join(["/sys/fs/cgroup", fields[1], .. steps[..depth]])
        select Positive(read(Path.Join(folder, fields[1] == "" ? "memory.max" : "memory.limit_in_bytes")));

    public static NodeShare OfThisProcess(int ranks) => new(ranks, Environment.GetEnvironmentVariable, ReadIfThere);

    /// <summary>What SLURM allows the rank, or null outside a job with --cpus-per-task. mpirun may start many ranks in one task.</summary>
    /// <param name="isTask">Whether the rank is a task of its own.</param>
    public int? Cpus(bool isTask)
    {
        if (Variable("SLURM_CPUS_PER_TASK") is not { } ofTask)
        {
            return null;
        }

        double onNode = CpusOfJob ?? ofTask * (Variable("SLURM_NTASKS_PER_NODE") ?? 1);
        return (int)Math.Max(1, isTask ? ofTask : Math.Min(ofTask, onNode / ranks));
    }

    private static string? ReadIfThere(string path)
    {
        try
        {
            return File.Exists(path) ? File.ReadAllText(path) : null;
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    // SLURM's 0 and the kernel's "max" both mean no limit.
    private static double? Positive(string? text) =>
        long.TryParse(text, CultureInfo.InvariantCulture, out long number) && number > 0 ? number : null;

    private static double Least(double?[] limits) => limits.Min() ?? double.PositiveInfinity;

    private double? NumberAfter(string label, string path) =>
        read(path)?.Split(label) is [_, var rest] ? Positive(rest.TrimStart().Split(' ')[0]) : null;

    private double? Variable(string name) => Positive(environment(name));
}
