using LatticeWV.Lattices;
using LatticeWV.Threads;

namespace LatticeWV.Mpi;

/// <summary>One thread of one rank.</summary>
/// <param name="World">All workers, numbered by rank and then by thread.</param>
/// <param name="Team">The consecutive workers that share a lattice with this one.</param>
internal sealed record Worker(ICommunicator World, ICommunicator Team, int TeamIndex);

/// <summary>The processes that were started together, and the workers that they run.</summary>
internal sealed class Job
{
    private readonly Dictionary<int, MpiCommunicator> _teamsBySize = [];

    /// <summary>Collective.</summary>
    public Job(ICommunicator ranks, Launcher? launcher)
    {
        (Ranks, Launched) = (ranks, launcher is not null);
        RanksOnNode = ranks is MpiCommunicator mpi ? mpi.SplitByNode().Size : 1;
        var share = NodeShare.OfThisProcess(RanksOnNode);

        // The runtime's own figure takes no account of other ranks.
        MemoryPerRank = Math.Min(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes, share.MemoryBytes);

        // The processor count obeys the launcher's binding. Ranks take one core each, unless SLURM gave them more.
        Cores = (int)-ranks.Max(-Environment.ProcessorCount);
        int allotted = share.Cpus(isTask: launcher?.IsSrun ?? true) ?? (Launched ? 1 : Cores);
        DefaultThreads = (int)-ranks.Max(-Math.Min(allotted, Cores));
    }

    /// <summary>This process with no other. Several threads may run workers on it at once.</summary>
    public static Job Alone { get; } = new(SoloCommunicator.Instance, launcher: null);

    /// <summary>The job that <see cref="JobHost"/> started.</summary>
    public static Job Current { get; set; } = Alone;

    /// <summary>For the main thread, while no workers run.</summary>
    public ICommunicator Ranks { get; }

    /// <summary>Whether mpirun or srun started the ranks, even if only one.</summary>
    public bool Launched { get; }

    /// <summary>As "Open MPI v4.1.4", or null for one process, which loads none.</summary>
    public string? MpiVersion => (Ranks as MpiCommunicator)?.Library.Version;

    /// <summary>The ranks that share this node's memory.</summary>
    public int RanksOnNode { get; }

    /// <summary>The bytes that this rank may plan on.</summary>
    public double MemoryPerRank { get; }

    /// <summary>The fewest cores that any rank may run on.</summary>
    public int Cores { get; }

    /// <summary>The threads in each rank, if the user names no number. The same on all ranks.</summary>
    public int DefaultThreads { get; }

    /// <summary>What to tell a user who asks for more threads than a rank has cores, or null.</summary>
    public string? CrowdingWarning(int threads) => threads <= Cores ? null
        : $"{threads} threads will share {(Cores == 1 ? "1 core" : $"{Cores} cores")}, which is slow."
            + (Launched ? $" Give each rank more: mpirun --map-by slot:PE={threads}, or srun --cpus-per-task={threads}." : "");

    /// <summary>
    /// Runs the work on every thread of every rank, and returns when this rank's have ended. Collective. If one throws, the
    /// others of its rank end at their next collective call and Run throws its exception; <see cref="JobHost"/> ends the other ranks.
    /// </summary>
    /// <param name="teamSize">A team lies within a rank, or is made of whole ranks.</param>
    public void Run(int threads, int teamSize, Action<Worker> work)
    {
        if (threads < 1 || teamSize < 1 || Ranks.Size * threads % teamSize != 0 || (threads % teamSize != 0 && teamSize % threads != 0))
        {
            throw new ArgumentException($"{Ranks.Size} ranks of {threads} threads do not form teams of {teamSize}.");
        }

        ICommunicator teamRanks = RanksOfTeam(Math.Max(1, teamSize / threads));
        if (threads == 1)
        {
            work(new Worker(Ranks, teamRanks, Ranks.Rank / teamSize));
            return;
        }

        var threadGroup = new ThreadGroup(threads, crowded: threads > Cores);
        int together = Math.Min(threads, teamSize);
        ThreadCommunicator[] world = ThreadCommunicator.Group(threadGroup, Ranks, threads);
        ThreadCommunicator[] NewTeam(int _) => ThreadCommunicator.Group(threadGroup, teamRanks, together);
        ThreadCommunicator[] teams = [.. Enumerable.Range(0, threads / together).SelectMany(NewTeam)];
        threadGroup.Run(thread => work(new Worker(world[thread], teams[thread], world[thread].Rank / teamSize)));
    }

    private ICommunicator RanksOfTeam(int size) =>
        size == 1 ? SoloCommunicator.Instance
        : _teamsBySize.TryGetValue(size, out MpiCommunicator? known) ? known
        : _teamsBySize[size] = ((MpiCommunicator)Ranks).Split(Ranks.Rank / size);
}
