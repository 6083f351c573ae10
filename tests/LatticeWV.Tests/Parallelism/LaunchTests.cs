using LatticeWV.Lattices;
using LatticeWV.Mpi;
using LatticeWV.Mpi.Native;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Parallelism;

/// <summary>How a job starts and ends: every fault is told, and nothing hangs.</summary>
public class LaunchTests
{
    private static readonly Launch[] Both = [Launch.OpenMpi(2), Launch.Mpich(2)];

    private static readonly string[] NeedsRanks = ["run", Checkout.PathOf("examples/scalar-8x8.toml"), "--dry-run"];

    [TestCase("", null)]
    [TestCase("SLURM_NTASKS=8", null)]
    [TestCase("SLURM_STEP_NUM_TASKS=1", null)]
    [TestCase("OMPI_COMM_WORLD_SIZE=4 OMPI_COMM_WORLD_RANK=3 PMIX_RANK=3 SLURM_STEP_NUM_TASKS=2", "openmpi 3/4")]
    [TestCase("PMI_SIZE=4 PMI_RANK=1 MPI_LOCALNRANKS=2 SLURM_STEP_NUM_TASKS=2", "mpich 1/4")]
    [TestCase("PMI_SIZE=4 PMI_RANK=1 SLURM_STEP_NUM_TASKS=4", "mpich,openmpi 1/4")]
    [TestCase("PMIX_RANK=1 SLURM_STEP_NUM_TASKS=2", "openmpi,mpich 1/2")]
    [TestCase("PMI_PORT=node:1 PMI_ID=3 MPI_LOCALNRANKS=2 SLURM_STEP_NUM_TASKS=2", "mpich 3/")]
    [TestCase("PMI_SIZE=4 PMI_JOBID=9.0 SLURM_JOB_ID=9 SLURM_STEP_ID=1 PMIX_RANK=1 SLURM_STEP_NUM_TASKS=2", "openmpi,mpich 1/2")]
    [TestCase("PMI_SIZE=1 PMI_JOBID=8.0 SLURM_JOB_ID=9 SLURM_STEP_ID=0 PMIX_RANK=1 SLURM_STEP_NUM_TASKS=2", "openmpi,mpich 1/2")]
    [TestCase("PMI_SIZE=2 PMI_JOBID=9.0 SLURM_JOB_ID=9 SLURM_STEP_ID=0 PMI_RANK=1 SLURM_STEP_NUM_TASKS=2", "mpich,openmpi 1/2")]
    [TestCase("PMIX_RANK=0 PMIX_NAMESPACE=slurm.pmix.8.0 SLURM_JOB_ID=9 SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=2", " 1/2")]
    [TestCase("ENVIRONMENT=BATCH SLURM_NTASKS=1 SLURM_STEP_NUM_TASKS=2 SLURM_JOB_ID=9 PMIX_RANK=0 PMIX_NAMESPACE=slurm.pmix.8.0", null)]
    [TestCase("ENVIRONMENT=BATCH SLURM_NTASKS=2 SLURM_STEP_NUM_TASKS=2 PMIX_RANK=0", "openmpi,mpich 0/2")]
    [TestCase("PMI_PORT=node:1 PMI_ID=3", "mpich,openmpi 3/")]
    [TestCase("MV2_COMM_WORLD_SIZE=4 MV2_COMM_WORLD_RANK=2", "mpich 2/4")]
    [TestCase("PALS_RANKID=5", "mpich,openmpi 5/")]
    [TestCase("PALS_RANKID=5 SLURM_STEP_NUM_TASKS=8", "mpich,openmpi 5/8")]
    [TestCase("I_MPI_PMI_LIBRARY=libpmi.so SLURM_STEP_NUM_TASKS=2 SLURM_PROCID=1", "mpich 1/2")]
    [TestCase("SLURM_STEP_NUM_TASKS=2 SLURM_PROCID=1", " 1/2")]
    [TestCase("PMI_SIZE=4 PMI_RANK=1 LATTICEWV_MPI_LIBRARY=none", null)]
    [TestCase("SLURM_PTY_PORT=1 SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4 PMIX_RANK=0", null)]
    [TestCase("SLURM_PTY_PORT=1 SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=4 PMIX_RANK=1", "openmpi,mpich 1/4")]
    [TestCase("SLURM_PTY_PORT=1 SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4 OMPI_COMM_WORLD_SIZE=2", "openmpi 0/2")]
    public void The_environment_names_the_launcher(string variables, string? expected)
    {
        Launcher? launcher = Launcher.Detect(NodeShareTests.Pairs(variables));
        string families = string.Join(',', launcher?.Families.Select(family => family.Tag) ?? []);
        Assert.That(launcher is null ? null : $"{families} {launcher.Rank}/{launcher.Size}", Is.EqualTo(expected));
    }

    [Test]
    public void A_task_of_an_srun_that_was_typed_into_an_interactive_one_is_a_rank() => Assert.That(
        Launcher.Detect(NodeShareTests.Pairs($"SLURM_PTY_PORT=1 SLURM_TASK_PID={Environment.ProcessId} PMI_SIZE=4")),
        Has.Property(nameof(Launcher.Size)).EqualTo(4));

    [Test]
    public void One_process_loads_no_native_library() => Launch.Alone.AsJob(HasLoadedNoMpi).Succeeded();

    [Test]
    public void Rank_0_alone_speaks([ValueSource(nameof(Both))] Launch launch) => Assert.That(
        launch.Run("--version").Succeeded().Output.ReplaceLineEndings(),
        Is.EqualTo($"{Cli.Program.NameAndVersion}\n"));

    [TestCase(0, "--version")]
    [TestCase(0, "run --help")]
    [TestCase(0, "init thirring")]
    [TestCase(0, "run examples/thirring.toml --dry-run --ranks 2")]
    [TestCase(2, "run")]
    public void A_command_that_needs_no_ranks_starts_no_MPI(int exitCode, string line)
    {
        Launch rank = Launch.Alone.In(Checkout.Root).With("PMI_SIZE", "4").With(MpiLibrary.Variable, "/no/such/libmpi.so");
        Assert.That(rank.Run(line.Split(' ')).Exited(exitCode).Error, Does.Not.Contain("libmpi"));
    }

    [Test]
    public void A_fault_that_all_ranks_share_is_told_once([ValueSource(nameof(Both))] Launch launch) =>
        Assert.That(launch.Run("run", "no-such-input.toml").Exited(2).Error.Split("error: "), Has.Length.EqualTo(2));

    [Test]
    public void A_library_can_be_named() => Assert.That(
        Launch.Mpich(2).With(MpiLibrary.Variable, "libmpich.so.12").AsJob(Describe).Succeeded().Output,
        Does.Match(@"^2 ranks of MPICH \d"));

    [Test]
    public void Ranks_find_each_other_through_a_PMI_port() => Assert.That(
        (Launch.Mpich(2) with { Options = ["-pmi-port", "-localhost", "127.0.0.1"] }).AsJob(Describe).Succeeded().Output,
        Does.StartWith("2 ranks of MPICH"));

    [Test]
    public void The_family_of_a_loaded_module_is_tried_first()
    {
        using var module = new TempFolder();
        module.Write("libmpi.so.40", "");
        MpiFamily[] usual = [MpiFamily.Mpich, MpiFamily.OpenMpi];

        Assert.That(MpiSearch.ModuleFirst(usual, ["/no/such/folder", module.Root]), Is.EqualTo(usual.Reverse()));
        Assert.That(MpiSearch.ModuleFirst(usual, ["/no/such/folder"]), Is.EqualTo(usual));
    }

    // Open MPI's mpirun, with the variables of a launcher that offers PMI-2. MPICH is tried first, and sees each rank alone.
    [Test]
    public void If_one_family_does_not_see_the_ranks_the_other_is_tried() => Assert.That(
        Launch.OpenMpi(2).InShell("unset OMPI_COMM_WORLD_SIZE; PMI_SIZE=2 PMI_RANK=$PMIX_RANK exec \"$@\"")
            .AsJob(Describe).Succeeded().Output,
        Does.StartWith("2 ranks of Open MPI"));

    [Test]
    public void A_launcher_and_a_library_that_do_not_match_are_refused([Values] bool launcherIsMpich)
    {
        Launch launch = launcherIsMpich
            ? Launch.Mpich(2).With(MpiLibrary.Variable, "libmpi.so.40")
            : Launch.OpenMpi(2).With(MpiLibrary.Variable, "libmpich.so.12");
        using RunningProcess job = launch.Start(NeedsRanks);
        job.WaitUntil(() => job.Error.Contains("sees 1"));
        Assert.That(job.Error, Does.Contain("do not match").And.Contain("started 2 ranks"));
        Assert.That(job.Output, Is.Empty);
    }

    [TestCase("/no/such/libmpi.so", "cannot be loaded")]
    [TestCase("libm.so.6", "is not an MPI library")]
    public void A_missing_library_names_the_setting(string library, string cause) => Assert.That(
        Launch.Alone.With("PMI_SIZE", "2").With(MpiLibrary.Variable, library).Run(NeedsRanks).Exited(2).Error,
        Does.Contain($"{MpiLibrary.Variable}={library} {cause}"));

    [Test]
    public void A_library_that_is_not_installed_names_the_package()
    {
        MpiFamily absent = MpiFamily.OpenMpi with { Libraries = ["libmpi.so.0.absent", "libm.so.6"] };
        Assert.That(
            () => MpiSearch.For(new Launcher("mpirun", [absent], 0, 2)).ToList(),
            Throws.TypeOf<BadInputException>().With.Message.Contains("openmpi-bin").And.Message.Contains(MpiLibrary.Variable));
    }

    [Test]
    public void An_srun_without_MPI_is_refused() =>
        Assert.That(Launch.Alone.With("SLURM_STEP_NUM_TASKS", "4").Run(NeedsRanks).Exited(2).Error, Does.Contain("--mpi=pmix"));

    [Test]
    public void A_rank_that_never_starts_does_not_hang_the_rest()
    {
        Outcome outcome = Launch.Mpich(2).With(MpiStart.TimeoutVariable, "1").InShell("[ $PMI_RANK = 1 ] || exec \"$@\"").Run(NeedsRanks);
        Assert.That(outcome.ExitCode, Is.Not.Zero);
        Assert.That(outcome.Error, Does.Contain("did not find each other").And.Contain(MpiStart.TimeoutVariable));
    }

    [Test]
    public void A_failure_on_one_worker_ends_all_ranks([ValueSource(nameof(Both))] Launch launch) => Assert.That(
        launch.OnRanks(LastWorkerFails, threads: launch == Both[0] ? 2 : 1).Exited(1).Error,
        Does.Contain("rank 1 on").And.Contain("the last worker fails"));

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
    public void Threads_keep_to_the_cores_that_the_launcher_gave()
    {
        Launch bound = Launch.OpenMpi(1).With("OMPI_MCA_hwloc_base_binding_policy", "hwthread").With("SLURM_CPUS_PER_TASK", "8");
        Assert.That(bound.AsJob(Describe).Succeeded().Output, Does.Contain("threads: 1").And.Contain("2 threads will share 1 core"));
    }

    [Test]
    public void The_ranks_of_an_mpirun_share_the_CPUs_and_the_memory_of_one_task()
    {
        Launch launch = Launch.Mpich(2).With("SLURM_CPUS_PER_TASK", "2").With("SLURM_MEM_PER_NODE", "1024");
        Assert.That(launch.AsJob(Describe).Succeeded().Output, Does.Contain($"threads: 1, bytes: {512 << 20}"));
    }

    private static void HasLoadedNoMpi(Job job, string _)
    {
        job.Run(2, 2, worker => worker.Team.Sum(1));
        Assert.That(File.ReadAllText("/proc/self/maps"), Does.Not.Contain("libmpi"));
    }

    private static void Describe(Job job, string _) => Console.WriteLine(
        $"{job.Ranks.Size} ranks of {job.MpiVersion}, threads: {job.DefaultThreads}, bytes: {job.MemoryPerRank}. {job.CrowdingWarning(2)}");

    private static void LastWorkerFails(ICommunicator workers) =>
        workers.Sum(workers.Rank < workers.Size - 1 ? 1 : throw new RunFailedException("the last worker fails"));
}
