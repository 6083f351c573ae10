using LatticeWV.Lattices;
using LatticeWV.Mpi;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Parallelism;

/// <summary>Ranks of one node pass their halos in shared memory where they can, and through MPI where they cannot.</summary>
public class SharedMemoryTests
{
    // Each launch, with the number of peers that each rank then reaches in memory.
    private static readonly TestCaseData[] Cases =
    [
        new(Launch.OpenMpi(3), "222") { TestName = "Open MPI's ranks share memory" },
        new(Launch.Mpich(2), "11") { TestName = "MPICH's ranks share memory" },
        new(Launch.Mpich(2).With(MailboxFile.Variable, "none"), "00") { TestName = "Shared memory can be turned off" },
        new(Launch.OpenMpi(2).Failing("fallocate", "error=ENOSPC"), "00") { TestName = "Full shared memory is left alone" },
        new(Launch.OpenMpi(3).InShell($"[ $OMPI_COMM_WORLD_RANK = 1 ] && export {MailboxFile.Variable}=none; exec \"$@\""), "101")
        {
            TestName = "A rank without shared memory gets messages",
        },
    ];

    [TestCaseSource(nameof(Cases))]
    public void Ranks_reach_each_other(Launch launch, string nearPeers) => launch.OnRanks(Exchange, nearPeers).Succeeded();

    [Test]
    public void A_mailbox_outlives_its_file_which_is_its_owners_alone()
    {
        var file = new MailboxFile(capacity: 3);
        string path = Directory.GetFiles("/dev/shm", $"latticewv-{(long)file.Name[0]:x}-*").Single();
        Assert.That(OperatingSystem.IsLinux() ? File.GetUnixFileMode(path) : default, Is.EqualTo(UnixFileMode.UserRead | UnixFileMode.UserWrite));
        var inbox = MailboxFile.TryOpen(file.Name, capacity: 3);
        file.Dispose();
        GC.Collect();
        GC.WaitForPendingFinalizers();

        file.Outbox.Post(round: 1, [4, 5, 6]);
        Assert.That(inbox.Read(round: 1, count: 3).ToArray(), Is.EqualTo((double[])[4, 5, 6]));
        Assert.That(File.Exists(path), Is.False);
        Assert.That(MailboxFile.TryOpen(file.Name, capacity: 3), Is.Null, "as from another node");
        GC.KeepAlive((file, inbox));
    }

    private static void Exchange(ICommunicator ranks, string nearPeers)
    {
        int NearPeers(int length)
        {
            IEnumerable<int> peers = Enumerable.Range(0, ranks.Size).Where(peer => peer != ranks.Rank);
            return ((RankExchange)ranks.CreateExchange([.. peers.Select(peer => Transfer.Pinned(peer, length, length))])).NearPeers;
        }

        Assert.That(NearPeers(length: 512), Is.EqualTo(nearPeers[ranks.Rank] - '0'));
        Assert.That(NearPeers(length: 100_000), Is.Zero);
        CommunicatorTests.Exchanges(ranks);
    }
}
