using System.Diagnostics;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Deployment;

/// <summary>The templates of jobs/, through sbatch on the one-node SLURM that make test-slurm starts.</summary>
[Explicit, Category("Slurm"), FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public sealed class SlurmTests : IDisposable
{
    private const string TwoRanks = "--nodes=1 --ntasks-per-node=2";

    private readonly TempFolder _folder = new();
    private readonly Launch _shell;

    public SlurmTests()
    {
        File.CreateSymbolicLink(_folder["latticewv"], Launch.Program);
        _shell = Launch.Alone.In(_folder.Root).With("PATH", $"{_folder.Root}:{Environment.GetEnvironmentVariable("PATH")}");
    }

    private string Log => string.Concat(Directory.GetFiles(_folder.Root, "slurm-*.out").Select(File.ReadAllText));

    [OneTimeSetUp]
    public static void NeverSubmitToTheMachinesOwnCluster() =>
        Assert.That(Environment.GetEnvironmentVariable("LATTICEWV_TEST_SLURM"), Is.Not.Null, "Run these tests with make test-slurm.");

    public void Dispose() => _folder.Dispose();

    [TestCase("pmix", "Open MPI")]
    [TestCase("pmi2", "MPICH")]
    public void One_lattice_is_decomposed_over_the_ranks(string plugin, string library)
    {
        AwaitEnd(Submit(_shell.With("SLURM_MPI_TYPE", plugin), TwoRanks, "decomposed"), "COMPLETED");
        SmallJob.AssertDone(_folder["out"]);
        Assert.That(Log, Does.Contain(library).And.Contain("2 ranks"));
    }

    [Test]
    public void The_Hubbard_model_has_a_chain_on_each_rank()
    {
        string[] small = ["model.extents=[2]", "model.slices=4", "model.beta=1", "run.warmup=10", "run.trajectories=5"];
        string[] job = [Checkout.PathOf("jobs/hubbard-6x6.sbatch"), Checkout.PathOf("jobs/hubbard-6x6.toml"), "out"];
        string[] arguments = ["--parsable", .. TwoRanks.Split(' '), "--mem-per-cpu=0", .. job, .. small.Select(set => $"--set={set}")];

        AwaitEnd(_shell.With("SLURM_MPI_TYPE", "pmix").RunProgram("sbatch", arguments).Succeeded().Output.Trim(), "COMPLETED");

        Assert.That(Log, Does.Contain("2 chains"));
        Assert.That(_folder["out/complete"], Does.Exist);
    }

    [Test]
    public void An_srun_without_MPI_fails_before_it_writes()
    {
        AwaitEnd(Submit(_shell.With("SLURM_MPI_TYPE", "none"), TwoRanks, "decomposed"), "FAILED");
        Assert.That(Log, Does.Contain("--mpi=pmix"));
        Assert.That(_folder["out"], Does.Not.Exist);
    }

    [Test]
    public void In_an_interactive_shell_a_run_is_alone_unless_srun_starts_it([Values("pmix", "pmi2", "none")] string plugin)
    {
        string run = $"latticewv run {SmallJob.Input(_folder)} --output";
        _folder.Write("typed", $"{run} alone 2>alone.log; srun --overlap --mpi=pmix -n 2 {run} out 2>out.log </dev/null; exit\n");

        _shell.RunProgram("sh", "-c", $"script -qec 'srun --mpi={plugin} -n 2 --pty bash --norc' /dev/null <typed").Succeeded();

        SmallJob.AssertDone(_folder["alone"]);
        SmallJob.AssertDone(_folder["out"]);
        Assert.That(File.ReadAllText(_folder["alone.log"]), Does.Contain("1 rank "));
        Assert.That(File.ReadAllText(_folder["out.log"]), Does.Contain("2 ranks"));
    }

    [Test]
    public void A_job_takes_nothing_from_the_step_that_submitted_it([Values("pmix", "pmi2", "none")] string plugin)
    {
        string run = $"latticewv run {SmallJob.Input(_folder)} --output";
        string steps = $"srun --mpi=pmix {run} pmix 2>pmix.log\nsrun --mpi=pmi2 {run} pmi2 2>pmi2.log";
        _folder.Write("job", $"#!/bin/sh -e\n{run} alone 2>alone.log\n{steps}\n");
        _folder.Write("typed", "sbatch --parsable --ntasks=2 job >id; exit\n");

        _shell.RunProgram("sh", "-c", $"script -qec 'srun --mpi={plugin} -n 2 --pty bash --norc' /dev/null <typed").Succeeded();

        AwaitEnd(File.ReadAllText(_folder["id"]).Trim(), "COMPLETED");
        foreach ((string name, string ranks) in new[] { ("alone", "1 rank "), ("pmix", "2 ranks"), ("pmi2", "2 ranks") })
        {
            SmallJob.AssertDone(_folder[name]);
            Assert.That(File.ReadAllText(_folder[$"{name}.log"]), Does.Contain(ranks));
        }
    }

    [Test]
    public void Ranks_run_threads()
    {
        AwaitEnd(Submit(_shell, $"{TwoRanks} --cpus-per-task=2", "hybrid"), "COMPLETED");
        SmallJob.AssertDone(_folder["out"]);
        Assert.That(Log, Does.Contain("2 ranks").And.Contain("2 threads"));
    }

    [Test]
    public void An_array_runs_each_mu()
    {
        AwaitEnd(Submit(_shell.With("MU_START", "0.1").With("MU_STEP", "0.2"), "--array=0-2 --cpus-per-task=2", "mu-array"), "COMPLETED");
        foreach (string mu in (string[])["0.1", "0.3", "0.5"])
        {
            SmallJob.AssertDone(_folder[$"out/mu-{mu}"]);
            Assert.That(File.ReadAllLines(_folder[$"out/mu-{mu}/input.toml"]), Has.One.StartsWith($"mu = {mu}"));
        }
    }

    [TestCase("run.seed=1", "COMPLETED")]
    [TestCase("model.lambda=-1", "FAILED")]
    public void A_run_that_is_done_or_has_failed_is_not_requeued(string setting, string state) =>
        Assert.That(AwaitEnd(Submit(_shell, TwoRanks, "requeue", "--set", setting), state), Does.Contain("Restarts=0"));

    [Test]
    public void A_long_run_requeues_itself_at_the_time_limit_and_loses_no_row()
    {
        string[] Rows() => File.ReadAllLines(_folder["out/chain-0/measurements.csv"])[1..];

        // SLURM looks at the clock every 30 s, so its signal comes in the job's first minute.
        string[] endless = ["--set", "run.trajectories=1000000000", "--set", "run.save_every=0", "--set", "sampler.steps=100"];
        string job = Submit(_shell, $"{TwoRanks} --time=3 --signal=B:USR1@120", "requeue", endless);
        Await(() => HasEnded(job) || Show(job).Contains("Restarts=1", StringComparison.Ordinal));
        Assert.That(Show(job), Does.Contain("Restarts=1"), Log);
        string[] first = Rows();
        Await(() => Rows().Length > first.Length + 10);
        _folder.Write("out/stop", "");

        Assert.That(AwaitEnd(job, "COMPLETED"), Does.Contain("Restarts=1"));
        Assert.That(first, Is.Not.Empty.And.EqualTo(Rows()[..first.Length]));
        Assert.That(Rows().Select(row => row.Split(',')[0]), Is.EqualTo(Enumerable.Range(1, Rows().Length).Select(number => $"{number}")));
    }

    private string Submit(Launch shell, string resources, string template, params string[] options)
    {
        string[] job = [Checkout.PathOf($"jobs/{template}.sbatch"), SmallJob.Input(_folder), "out", .. options];
        return shell.RunProgram("sbatch", ["--parsable", .. resources.Split(' '), .. job]).Succeeded().Output.Trim();
    }

    private string Show(string job) => _shell.RunProgram("scontrol", "show", "job", job).Succeeded().Output;

    private bool HasEnded(string job) => _shell.RunProgram("squeue", "--noheader", "--jobs", job).Succeeded().Output == "";

    private string AwaitEnd(string job, string state)
    {
        Await(() => HasEnded(job));
        Assert.That(Show(job).Split("JobState=")[1..], Is.Not.Empty.And.All.StartWith(state), Log);
        return Show(job);
    }

    private void Await(Func<bool> condition)
    {
        for (var clock = Stopwatch.StartNew(); !condition(); Thread.Sleep(500))
        {
            Assert.That(clock.Elapsed, Is.LessThan(_shell.Timeout), () => Log);
        }
    }
}
