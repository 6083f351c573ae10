using System.Net;
using LatticeWV.Mpi;
using LatticeWV.Tests.Execution;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Deployment;

/// <summary>A rank on each of the two hosts that make test-hosts sets up, which share files but no memory, and talk by TCP.</summary>
[Explicit, Category("Hosts"), FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
internal sealed class TwoHostTests : IDisposable
{
    private const string First = "10.77.0.1", Second = "10.77.0.2";

    private static readonly string RemoteShell = Environment.GetEnvironmentVariable("LATTICEWV_TEST_HOSTS");

    private static readonly string[] Settings = ["model.extents=[8, 8]", "run.save_every=10", "parallel.vector_bits=128"];

    private readonly Workbench _bench = new(Workbench.Thimble);

    private static Launch Across => (Launch.OpenMpi(2) with { Options = ["--host", $"{First},{Second}"] })
        .With("OMPI_MCA_plm_rsh_agent", RemoteShell)
        .With("OMPI_MCA_orte_leave_session_attached", "1")
        .With("OMPI_MCA_orte_keep_fqdn_hostnames", "1")
        .With("OMPI_MCA_oob_tcp_if_include", "wire")
        .With("OMPI_MCA_btl_tcp_if_include", "wire")
        .With("OMPI_MCA_btl", "self,tcp");

    [OneTimeSetUp]
    public static void NeverTouchTheMachinesOwnNetwork() => Assert.That(RemoteShell, Is.Not.Null, "Run these tests with make test-hosts.");

    public void Dispose() => _bench.Dispose();

    [Test]
    public void Hosts_whose_names_begin_alike_are_two_nodes() => Assert.That(
        Across.AsJob(DescribeNode).Succeeded().Output.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries),
        Is.EquivalentTo((string[])["node.first has 1", "node.second has 1"]));

    [Test]
    public void Two_hosts_give_the_rows_of_one()
    {
        _bench.Run(Launch.OpenMpi(2), "one", Settings).Succeeded();

        Outcome outcome = _bench.Run(Across, "two", Settings).Succeeded();

        Assert.That(outcome.Error, Does.Contain("on 2 workers").And.Not.Contain("one rank writes"));
        Assert.That(_bench.Rows("two"), Has.Length.EqualTo(10).And.EqualTo(_bench.Rows("one")));
        Assert.That(_bench["two"].Chain(0).Configuration(10), Does.Exist);
        Assert.That(OnSecond("ls /dev/shm"), Is.Empty);
    }

    [Test]
    public void A_job_whose_link_is_dead_ends_its_ranks_and_resumes_to_the_same_rows()
    {
        using (RunningProcess job = _bench.Start(Across, "cut", [.. Settings, Workbench.Endless, "run.checkpoint_every=0.2s"]))
        {
            job.WaitUntil(() => _bench.Rows("cut").Length > 0);
            try
            {
                OnSecond("ip link set wire down");
                File.WriteAllText(_bench["cut"].Stop, "");
                Assert.That(job.Descendants.Count(IsRank), Is.EqualTo(2));

                // mpirun itself goes on waiting for its daemon on the other host.
                job.WaitUntil(() => !job.Descendants.Any(IsRank));
                Assert.That(job.Error, Does.Contain("warning: The job has stalled").And.Contain("error: The job has stalled"));
            }
            finally
            {
                OnSecond("ip link set wire up");
            }
        }

        File.Delete(_bench["cut"].Stop);
        string[] further = [.. Settings, $"run.trajectories={_bench.Rows("cut").Length + 10}"];
        _bench.Run(Across, "cut", further).Succeeded();
        _bench.Run(Launch.OpenMpi(2), "unbroken", further).Succeeded();
        Assert.That(_bench.Rows("cut"), Is.EqualTo(_bench.Rows("unbroken")));
    }

    private static bool IsRank(int process) => ProcessTree.ProgramOf(process) == Launch.Program;

    private static string OnSecond(string command) => Launch.Alone.RunProgram(RemoteShell, Second, command).Succeeded().Output;

    private static void DescribeNode(Job job, string _) => Console.WriteLine($"{Dns.GetHostName()} has {job.RanksOnNode}");
}
