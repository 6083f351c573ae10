using LatticeWV.Lattices;
using LatticeWV.Mpi;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Parallelism;

/// <summary>One contract, kept by threads, by the ranks of both MPIs, and by both at once.</summary>
public class CommunicatorTests
{
    private const int Rounds = 50;

    private static readonly object[][] Jobs =
        [[Launch.OpenMpi(2), "1 3"], [Launch.OpenMpi(3), "1"], [Launch.OpenMpi(4), "1 2"], [Launch.Mpich(2), "1"]];

    [Test]
    public void Threads_keep_the_contract([Values("1", "2", "3", "6")] string threads) => EveryTeamKeepsTheContract(Job.Alone, threads);

    [TestCaseSource(nameof(Jobs))]
    public void Ranks_keep_the_contract(Launch launch, string threads) => launch.AsJob(EveryTeamKeepsTheContract, threads).Succeeded();

    [Test]
    public void Threads_of_MPICH_ranks_keep_the_contract() => Launch.Mpich(2).OnRanks(ReducesAndExchanges, threads: 2).Succeeded();

    [Test]
    public void Threads_are_summed_in_their_order_whichever_comes_first() => Job.Alone.Run(3, 3, worker =>
    {
        for (int late = 0; late < 3; late++)
        {
            Thread.Sleep(worker.Team.Rank == late ? 30 : 0);
            Assert.That(worker.Team.Sum(((double[])[1e17, -1e17, 1])[worker.Team.Rank]), Is.EqualTo(1));
        }
    });

    [Test]
    public void Teams_that_straddle_ranks_are_refused() => Assert.Throws<ArgumentException>(() => Job.Alone.Run(3, 2, _ => { }));

    private static void EveryTeamKeepsTheContract(Job job, string threadCounts)
    {
        Assert.That(job.RanksOnNode, Is.EqualTo(job.Ranks.Size));
        foreach (int threads in threadCounts.Split(' ').Select(int.Parse))
        {
            int workers = job.Ranks.Size * threads;
            bool IsTeamSize(int size) => workers % size == 0 && (threads % size == 0 || size % threads == 0);
            foreach (int size in Enumerable.Range(1, workers).Where(IsTeamSize))
            {
                job.Run(threads, size, worker =>
                {
                    Assert.That((worker.World.Size, worker.Team.Size), Is.EqualTo((workers, size)));
                    Assert.That((worker.TeamIndex, worker.Team.Rank), Is.EqualTo(Math.DivRem(worker.World.Rank, size)));
                    Assert.That(worker.Team.Max(worker.World.Rank), Is.EqualTo((worker.TeamIndex + 1) * size - 1));
                    ReducesAndExchanges(worker.Team);
                    Assert.That(worker.World.Sum(1), Is.EqualTo(workers));
                });
            }
        }
    }

    private static void ReducesAndExchanges(ICommunicator workers)
    {
        Reduces(workers);
        Exchanges(workers);
    }

    private static void Reduces(ICommunicator workers)
    {
        foreach (int length in (int[])[0, 1, 7, 5000])
        {
            double[] sums = [.. Enumerable.Range(0, length).Select(i => (double)i * (workers.Rank + 1))];
            double[] maxima = [.. Enumerable.Range(0, length).Select(i => -1.0 - (i + workers.Rank) % workers.Size)];
            workers.Sum(sums);
            workers.Max(maxima);
            Assert.That(sums.SequenceEqual(Enumerable.Range(0, length).Select(i => i * workers.Size * (workers.Size + 1) / 2.0)));
            Assert.That(maxima.All(maximum => maximum == -1));
        }

        double[] rounded = [.. Enumerable.Range(1, 100).Select(i => Math.Tan(i * (workers.Rank + 0.1)))];
        workers.Sum(rounded);
        double[] highest = [.. rounded];
        workers.Max(highest);
        Assert.That(rounded, Is.EqualTo(highest), "every worker has the same bits");
        Assert.That(workers.First(workers.Rank == workers.Size - 1 ? "μ" : null), Is.EqualTo("μ"));
    }

    // Everyone with everyone, in messages of different lengths, and with no reduction to keep the workers in step.
    internal static void Exchanges(ICommunicator workers)
    {
        static int Length(int from, int to) => from switch { 0 => 3000, 1 => to == 0 ? 5000 : 70000, _ => 1 + 3 * from + to };
        static double[] Buffer(int from, int to) => GC.AllocateArray<double>(Length(from, to), pinned: true);
        static double Message(int from, int to, int round, int place) => 1e6 * place + 10000 * round + 100 * from + to;

        int me = workers.Rank;
        IEnumerable<int> peers = Enumerable.Range(0, workers.Size).Reverse().Where(peer => peer != me);
        Transfer[] transfers = [.. peers.Select(peer => new Transfer(peer, Buffer(me, peer), Buffer(peer, me)))];
        IExchange exchange = workers.CreateExchange(transfers);
        long allocated = 0;
        bool arrived = true;
        for (int round = 0; round < Rounds; round++)
        {
            allocated = round == Rounds / 2 ? GC.GetAllocatedBytesForCurrentThread() : allocated;
            foreach (Transfer transfer in transfers)
            {
                for (int i = 0; i < transfer.Send.Length; i++)
                {
                    transfer.Outgoing[i] = Message(me, transfer.Peer, round, i);
                }
            }

            exchange.Start();
            exchange.Finish();
            foreach (Transfer transfer in transfers)
            {
                for (int i = 0; i < transfer.Receive.Length; i++)
                {
                    arrived &= transfer.Incoming[i] == Message(transfer.Peer, me, round, i);
                }
            }

            arrived &= round % 10 != 0 || workers.Sum(1) == workers.Size;
        }

        Assert.That(GC.GetAllocatedBytesForCurrentThread() - allocated, Is.Zero);
        Assert.That(arrived);
    }
}
