using LatticeWV.Mpi;

namespace LatticeWV.Tests.Parallelism;

internal sealed class NodeShareTests
{
    private const double Gibibyte = 1 << 30;

    [TestCase("", 4, false, null)]
    [TestCase("SLURM_CPUS_PER_TASK=8", 4, true, 8)]
    [TestCase("SLURM_CPUS_PER_TASK=8", 4, false, 2)]
    [TestCase("SLURM_CPUS_PER_TASK=8 SLURM_CPUS_ON_NODE=8", 16, false, 1)]
    [TestCase("SLURM_CPUS_PER_TASK=8 SLURM_CPUS_ON_NODE=8 SLURM_JOB_CPUS_PER_NODE=32(x2),16", 4, false, 8)]
    [TestCase("SLURM_CPUS_PER_TASK=8 SLURM_JOB_CPUS_PER_NODE=32", 8, false, 4)]
    public void The_ranks_of_an_mpirun_share_the_CPUs_of_the_job(string variables, int ranks, bool isTask, int? cpus) =>
        Assert.That(new NodeShare(ranks, Pairs(variables), _ => null).Cpus(isTask), Is.EqualTo(cpus));

    [TestCase("", "", 16)]
    [TestCase("SLURM_MEM_PER_NODE=0", "", 16)]
    [TestCase("SLURM_MEM_PER_NODE=8192", "", 2)]
    [TestCase("SLURM_MEM_PER_CPU=1024 SLURM_JOB_CPUS_PER_NODE=12", "", 3)]
    [TestCase("", "0::/slurm/job_7/step_0\n", 1)]
    [TestCase("", "3:cpu:/\n7:memory:/slurm/job_7\n", 0.5)]
    public void The_ranks_of_a_node_share_its_least_limit_of_memory(string variables, string groups, double gibibytes)
    {
        Dictionary<string, string> files = new()
        {
            ["/proc/meminfo"] = "MemTotal:       67108864 kB\nMemFree: 1 kB\n",
            ["/proc/self/cgroup"] = groups,
            ["/sys/fs/cgroup/slurm/job_7/step_0/memory.max"] = "max\n",
            ["/sys/fs/cgroup/slurm/job_7/memory.max"] = "4294967296\n",
            ["/sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes"] = "2147483648\n",
        };

        Assert.That(new NodeShare(ranks: 4, Pairs(variables), files.GetValueOrDefault).MemoryBytes, Is.EqualTo(gibibytes * Gibibyte));
    }

    /// <summary>An environment, from "A=1 B=2".</summary>
    internal static Func<string, string> Pairs(string variables) =>
        variables.Split(' ').Select(pair => pair.Split('=')).ToDictionary(pair => pair[0], pair => pair[^1]).GetValueOrDefault;
}
