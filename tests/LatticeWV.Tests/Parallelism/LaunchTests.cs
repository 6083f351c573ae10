using LatticeWV.Lattices;
using LatticeWV.Mpi;
using LatticeWV.Mpi.Native;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Parallelism;

/// <summary>How a job starts and ends: every fault is told, and nothing hangs.</summary>
public class LaunchTests
{
    private static readonly Launch[] Both = [Launch.OpenMpi(2), Launch.Mpich(2)];

    [TestCase("", null)]
    [TestCase("SLURM_NTASKS=8", null)]
    [TestCase("SLURM_STEP_NUM_TASKS=1", null)]
    [TestCase("OMPI_COMM_WORLD_SIZE=4 OMPI_COMM_WORLD_RANK=3 PMIX_RANK=3 SLURM_STEP_NUM_TASKS=2", "Open MPI 3/4")]
    [TestCase("PMI_SIZE=4 PMI_RANK=1 SLURM_STEP_NUM_TASKS=2", "MPICH 1/4")]
    [TestCase("PMIX_RANK=1 SLURM_STEP_NUM_TASKS=2", "Open MPI 1/2")]
    [TestCase("SLURM_STEP_NUM_TASKS=2 SLURM_PROCID=1", " 1/2")]
    [TestCase("PMI_SIZE=4 PMI_RANK=1 LATTICEWV_MPI_LIBRARY=none", null)]
    public void The_environment_names_the_launcher(string variables, string? expected)
    {
        var environment = variables.Split(' ').Select(pair => pair.Split('=')).ToDictionary(pair => pair[0], pair => pair[^1]);
        Launcher? launcher = Launcher.Detect(environment.GetValueOrDefault);
        Assert.That(launcher is null ? null : $"{launcher.Family?.Name} {launcher.Rank}/{launcher.Size}", Is.EqualTo(expected));
    }

    [Test]
    public void One_process_loads_no_native_library() => Launch.Alone.AsJob(HasLoadedNoMpi).Succeeded();

    [Test]
    public void Rank_0_alone_speaks([ValueSource(nameof(Both))] Launch launch) =>
        Assert.That(launch.Run("--version").Succeeded().Output.ReplaceLineEndings(), Is.EqualTo(Launch.Alone.Run("--version").Output));

    [Test]
    public void A_fault_that_all_ranks_share_is_told_once([ValueSource(nameof(Both))] Launch launch) =>
        Assert.That(launch.Run("init", "no-such-model").Exited(2).Error.Split("error: "), Has.Length.EqualTo(2));

    [Test]
    public void A_library_can_be_named() =>
        Assert.That(Launch.Mpich(2).With(MpiLibrary.Variable, "libmpich.so.12").AsJob(Describe).Succeeded().Output, Does.Match(@"^2 ranks of MPICH \d"));

    [Test]
    public void A_launcher_and_a_library_that_do_not_match_are_refused([Values] bool launcherIsMpich)
    {
        Launch launch = launcherIsMpich ? Launch.Mpich(2).With(MpiLibrary.Variable, "libmpi.so.40") : Launch.OpenMpi(2).With(MpiLibrary.Variable, "libmpich.so.12");
        Outcome outcome = launch.Run("--version").Exited(2);
        Assert.That(outcome.Error, Does.Contain("do not match").And.Contain("started 2 ranks").And.Contain("sees 1"));
        Assert.That(outcome.Output, Is.Empty);
    }

    [TestCase("/no/such/libmpi.so", "cannot be loaded")]
    [TestCase("libm.so.6", "is not an MPI library")]
    public void A_missing_library_names_the_setting(string library, string cause) =>
        Assert.That(Launch.OpenMpi(2).With(MpiLibrary.Variable, library).Run("--version").Exited(2).Error, Does.Contain($"{MpiLibrary.Variable}={library} {cause}"));

    [Test]
    public void A_library_that_is_not_installed_names_the_package() => Assert.That(
        () => MpiLibrary.Load(new Launcher("mpirun", MpiFamily.OpenMpi with { Libraries = ["libmpi.so.0.absent", "libm.so.6"] }, 0, 2)),
        Throws.TypeOf<BadInputException>().With.Message.Contains("openmpi-bin").And.Message.Contains(MpiLibrary.Variable));

    [Test]
    public void An_srun_without_MPI_is_refused() =>
        Assert.That(Launch.Alone.With("SLURM_STEP_NUM_TASKS", "4").Run("--version").Exited(2).Error, Does.Contain("--mpi=pmix"));

    [Test]
    public void A_rank_that_never_starts_does_not_hang_the_rest()
    {
        Outcome outcome = Launch.Mpich(2).With(JobHost.TimeoutVariable, "1").RunProgram("sh", "-c", "[ $PMI_RANK = 1 ] || exec \"$0\" --version", Launch.Program);
        Assert.That(outcome.ExitCode, Is.Not.Zero);
        Assert.That(outcome.Error, Does.Contain("did not find each other").And.Contain(JobHost.TimeoutVariable));
    }

    [Test]
    public void A_failure_on_one_worker_ends_all_ranks([ValueSource(nameof(Both))] Launch launch) =>
        Assert.That(launch.OnRanks(LastWorkerFails, threads: launch == Both[0] ? 2 : 1).Exited(1).Error, Does.Contain("rank 1 on").And.Contain("the last worker fails"));

    [Test]
    public void A_failure_on_one_thread_ends_all_teams([Values(1, 2, 4)] int teamSize) => Assert.That(
        () => Job.Alone.Run(4, teamSize, worker =>
        {
            while (worker.World.Rank != 3)
            {
                worker.Team.Sum(1);
            }

            throw new RunFailedException("the first cause");
        }),
        Throws.TypeOf<RunFailedException>());

    [Test]
    public void Threads_keep_to_the_cores_that_the_launcher_gave() => Assert.That(
        Launch.OpenMpi(1).With("OMPI_MCA_hwloc_base_binding_policy", "hwthread").With("SLURM_CPUS_PER_TASK", "8").AsJob(Describe).Succeeded().Output,
        Does.Contain("threads: 1").And.Contain("2 threads will share 1 core"));

    private static void HasLoadedNoMpi(Job job, string _)
    {
        job.Run(2, 2, worker => worker.Team.Sum(1));
        Assert.That(File.ReadAllText("/proc/self/maps"), Does.Not.Contain("libmpi"));
    }

    private static void Describe(Job job, string _) =>
        Console.WriteLine($"{job.Ranks.Size} ranks of {job.MpiVersion}, threads: {job.DefaultThreads}. {job.CrowdingWarning(2)}");

    private static void LastWorkerFails(ICommunicator workers) =>
        workers.Sum(workers.Rank < workers.Size - 1 ? 1 : throw new RunFailedException("the last worker fails"));
}
