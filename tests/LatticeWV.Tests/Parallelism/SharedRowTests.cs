using LatticeWV.Driver;
using LatticeWV.Lattices;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Mpi;
using LatticeWV.Sampling;
using LatticeWV.Tests.Sampling;

namespace LatticeWV.Tests.Parallelism;

/// <summary>A team with copies of a small lattice shares out the probes of a row, and the next trajectory with them.</summary>
public class SharedRowTests
{
    private static readonly ComplexScalarModel Model = new([12, 8], 0.5, 1, 0.7);

    private static readonly SamplerWishes Pullback = new()
    {
        Method = Method.PullbackHmc,
        FlowTime = [0.4],
        Metric = new MetricWish(MetricTests.Root),
        BackSteps = 1,
        FlowSteps = 1,
        StepSize = 0.55,
        Steps = 4,
        Jitter = 0.5,
        Fit = [0],
        FitOffset = 0,
        Phase = PhaseMethod.Probing,
        ProbeDistance = 2,
        LogPolynomial = [0.9, -0.2],
        LogSteps = 4,
        ProbeMeans = [0.01],
        RemainderMeans = [0.002],
    };

    private static readonly SamplerWishes Thimble = new()
    {
        Method = Method.GtHmc,
        FlowTime = [0.03],
        FlowSteps = 1,
        StepSize = 0.05,
        Steps = 2,
        Phase = PhaseMethod.Probing,
        ProbeDistance = 2,
    };

    [TestCase(new[] { 1.0, 1.0 }, 0, ExpectedResult = new[] { 7, 7 })]
    [TestCase(new[] { 1.0, 1.0 }, 4, ExpectedResult = new[] { 9, 5 })]
    [TestCase(new[] { 1.0, 1.0 }, 20, ExpectedResult = new[] { 14, 0 })]
    [TestCase(new[] { 2.5, 1.0 }, 0, ExpectedResult = new[] { 4, 10 })]
    [TestCase(new[] { 1.0, 1.0, 1.0 }, 1, ExpectedResult = new[] { 5, 5, 4 })]
    public int[] The_workers_end_together(double[] paces, double delay)
    {
        double[] costs = [3, 3, 1, 1, 1, 1, 1, 1, 1, 1];
        int[] owners = TaskShare.Deal(costs, paces, delay);
        return [.. paces.Select((_, worker) => (int)costs.Where((_, task) => owners[task] == worker).Sum())];
    }

    [Test]
    public void Each_task_is_done_once_however_the_deal_follows_the_clock() => Job.Alone.Run(3, 3, worker =>
    {
        var share = new TaskShare(worker.Team);
        for (int round = 0; round < 9; round++)
        {
            double[] done = new double[11];
            bool isSlow = worker.Team.Rank == round / 3;
            share.Run([.. Enumerable.Repeat(1.0, 10)], task => Do(task, isSlow ? 2 : 0), new SideJob(Cost: 2, () => Do(10, 1)));
            worker.Team.Sum(done);
            Assert.That(done, Is.All.EqualTo(1));

            void Do(int task, int milliseconds)
            {
                Thread.Sleep(milliseconds);
                done[task]++;
            }
        }
    });

    [Test]
    public void Chains_whose_trajectories_are_made_ahead_are_those_of_one_worker([Values(2, 3)] int workers)
    {
        Row[] alone = Rows(SoloCommunicator.Instance, Pullback);
        Assert.That(alone.Select(row => row.Update.Trajectory.Accepted), Does.Contain(true).And.Contain(false));
        Job.Alone.Run(workers, workers, worker =>
        {
            Row[] shared = Rows(worker.Team, Pullback);
            Assert.That(shared.Select(row => row.Update.SecondsAhead > 0), Is.EqualTo(shared.Select(row => row.Number > 1)));
            Assert.That(shared.Select(row => row.Update with { SecondsAhead = 0 }), Is.EqualTo(alone.Select(row => row.Update)));
            AssertSameWeights(shared, alone);
        });
    }

    [Test]
    public void A_trajectory_is_the_same_whether_it_was_made_ahead_or_after_a_restart() => Job.Alone.Run(2, 2, worker =>
    {
        static object Bits(Row row) => (row.Update with { SecondsAhead = 0 }, row.Measurement.Weight, row.Measurement.Action);
        Assert.That(Rows(worker.Team, Pullback, restartsAfter: 3).Select(Bits), Is.EqualTo(Rows(worker.Team, Pullback).Select(Bits)));
    });

    [Test]
    public void A_trajectory_that_outlasts_the_probes_stays_with_the_whole_team() => Job.Alone.Run(2, 2, worker =>
        Assert.That(Rows(worker.Team, Pullback with { Steps = 60, StepSize = 0.01 }).Select(row => row.Update.SecondsAhead), Is.All.Zero));

    [Test]
    public void The_probes_of_the_papers_phase_are_shared_too()
    {
        Row[] alone = Rows(SoloCommunicator.Instance, Thimble);
        Job.Alone.Run(2, 2, worker => AssertSameWeights(Rows(worker.Team, Thimble), alone));
    }

    [Test]
    public void The_copy_for_those_probes_holds_no_dense_matrix() => Job.Alone.Run(2, 2, worker =>
    {
        var model = new ComplexScalarModel([32, 16], 0.5, 1, 0.7);
        var sampler = new Sampler(model, model.CreateLattice(worker.Team, [2, 1]), seed: 1);
        ChainState chain = sampler.NewChain(0);
        chain.FlowTime = Thimble.FlowTime[0];
        sampler.Configure(MethodCatalogue.Read(model, Thimble with { Solver = Solver.Dense }));
        long before = GC.GetAllocatedBytesForCurrentThread();
        sampler.Measure(chain);
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(16 * model.Variables * model.Variables));
    });

    private static void AssertSameWeights(Row[] found, Row[] expected)
    {
        Assert.That(found.Zip(expected, (a, b) => Complex.Abs(a.Measurement.Weight / b.Measurement.Weight - 1)), Is.All.LessThan(1e-7));
        Assert.That(found.Select(row => row.Measurement.PhaseError), Is.EqualTo(expected.Select(row => row.Measurement.PhaseError)).Within(1e-7));
    }

    // Of two chains that take turns.
    private static Row[] Rows(ICommunicator team, SamplerWishes settings, int restartsAfter = -1)
    {
        var sampler = new Sampler(Model, Model.CreateLattice(team, [team.Size, 1]), seed: 1);
        ChainState[] chains = [sampler.NewChain(0), sampler.NewChain(1)];
        Array.ForEach(chains, chain => chain.FlowTime = settings.FlowTime[0]);
        List<Row> rows = [];
        for (int number = 1; number <= 6; number++)
        {
            if (number == 1 || number == restartsAfter + 1)
            {
                sampler.Configure(MethodCatalogue.Read(Model, settings));
                sampler.Transition.ExpectRows();
            }

            rows.AddRange(chains.Select(chain => new Row(number, sampler.Advance(chain), Seconds: 0, sampler.Measure(chain))));
        }

        return [.. rows];
    }
}
