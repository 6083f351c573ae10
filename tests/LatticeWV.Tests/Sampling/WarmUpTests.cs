using LatticeWV.Driver;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Models.Thirring;
using LatticeWV.Models.Xy;
using LatticeWV.Mpi;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Tests.Sampling;

[Parallelizable]
public class WarmUpTests
{
    private static readonly ComplexScalarModel Chain = new([8], 1, 1, 1.2);

    // Several methods cost about the same at most points, so no winner is named.
    private static readonly object[][] Choices =
    [
        [new ComplexScalarModel([4, 4], 0.1, 1, 0), true],
        [new ComplexScalarModel([4, 4], 0.1, 1, 0.3), true],
        [new ComplexScalarModel([6, 6], 0.1, 1, 1), false],
        [new ComplexScalarModel([8], 1, 1, 1.5), false],
        [new XyModel([16], 0.5, 1.4), false],
        [new ThirringModel(8, 1, 1.0 / 6, 1.3), false],
    ];

    [Test]
    public void Steps_vary_where_there_are_zeros_unless_their_size_is_given()
    {
        static double? Spread(Model model, double? size) => new Rig(model, new SamplerWishes { FlowTime = [0.1], StepSize = size }, warmUp: 20).Settings.StepSpread;
        Model fermions = new ThirringModel(4, 1, 0.5, 1), scalar = new ComplexScalarModel([4], 1, 1, 1);
        Assert.That((Spread(fermions, null), Spread(fermions, 0.1), Spread(scalar, null)), Is.EqualTo(((double?)16, (double?)null, (double?)null)));
        Assert.That(((double[])[0, 0.5, 0.75, 1]).Select(new Stride(0.8, 5, Spread: 16).DrawSize), Is.EqualTo((double[])[0.8, 0.8, 0.2, 0.05]).Within(1e-15));
    }

    [TestCaseSource(nameof(Choices))]
    public void Auto_reweights_only_a_mild_phase_and_finds_a_good_step_size(Model model, bool isMild)
    {
        var rig = new Rig(model, new SamplerWishes(), warmUp: 300);
        Assert.That(rig.Settings.Method == Method.Reweighting, Is.EqualTo(isMild), $"{rig.Settings.Method}");
        Trajectory[] trajectories = [.. Enumerable.Range(0, 200).Select(_ => rig.Sampler.Advance(rig.Chain).Trajectory)];
        Assert.That(trajectories.Average(trajectory => trajectory.Accepted ? 1 : 0), Is.InRange(0.65, rig.Settings.Method == Method.WvHmc ? 1 : 0.92));
        Assert.That(trajectories.Sum(trajectory => trajectory.Steps.Failed), Is.LessThan(0.07 * trajectories.Sum(trajectory => trajectory.Steps.Tried)));
    }

    [Test]
    public void The_weight_makes_t_about_flat()
    {
        var rig = new Rig(Chain, new SamplerWishes { FlowTime = [0, 0.12] }, warmUp: 800);
        int[] counts = [.. Enumerable.Range(0, 1200).Select(_ => rig.Sampler.Advance(rig.Chain).FlowTime).CountBy(t => Math.Clamp((int)(t / 0.03), 0, 3)).Select(bin => bin.Value)];
        Assert.That(counts, Has.Length.EqualTo(4).And.All.InRange(150, 500));
    }

    [Test]
    public void Given_settings_are_obeyed()
    {
        var given = new SamplerWishes
        {
            Method = Method.WvHmc,
            FlowTime = [0.01, 0.05],
            StepSize = 0.0123456,
            Steps = 3,
            Embedded = false,
            Tilt = [20],
            C0 = 2,
            D1 = 0.004,
            FlowSteps = 5,
            Solver = Solver.Simplified,
            Phase = PhaseMethod.Probing,
            ProbeDistance = 2,
            Window = [0.02, 0.04],
        };
        SamplerWishes tuned = new Rig(Chain, given, warmUp: 5).Settings;
        Assert.That(StateJson.Write(tuned with { Report = null, SectorWeight = null }), Is.EqualTo(StateJson.Write(given with { Jitter = 0, C1 = 1, D0 = 0.004, Starts = 0 })));
    }

    [Test]
    public void A_flow_time_out_of_reach_is_named() => Assert.That(
        () => new Rig(Chain, new SamplerWishes { FlowTime = [50], StepSize = 0.1, Steps = 2, FlowSteps = 3 }),
        Throws.TypeOf<RunFailedException>().With.Message.Contains("sampler.flow_time"));

    [Test]
    public void Stops_and_teams_change_nothing([Values(Method.GtHmc, Method.WvHmc, Method.Tlt)] Method method)
    {
        var given = new SamplerWishes { Method = method };
        string[] unbroken = Warm(SoloCommunicator.Instance, [0, 1], given, stopEvery: int.MaxValue);
        Assert.That(Warm(SoloCommunicator.Instance, [0, 1], given, stopEvery: 97), Is.EqualTo(unbroken));
        Job.Alone.Run(2, 1, worker => Assert.That(Warm(worker.World, [worker.TeamIndex], given, stopEvery: 150 + 61 * worker.TeamIndex), Is.EqualTo([unbroken[worker.TeamIndex]])));
    }

    [Test]
    public void A_stop_in_the_middle_of_a_move_changes_nothing([Values(Method.GtHmc, Method.WvHmc, Method.Tlt)] Method method)
    {
        const int LooksBetweenStops = 211;
        var given = new SamplerWishes { Method = method };
        string[] unbroken = Warm(SoloCommunicator.Instance, [0, 1], given, stopEvery: int.MaxValue);
        int looks = 0;

        string[] broken = Warm(SoloCommunicator.Instance, [0, 1], given, stopEvery: int.MaxValue, () => ++looks % LooksBetweenStops == 0);

        Assert.That(looks, Is.GreaterThan(3 * LooksBetweenStops));
        Assert.That(broken, Is.EqualTo(unbroken));
    }

    [Test]
    public void A_chain_that_was_lost_catches_up_with_a_finished_one()
    {
        var sampler = new Sampler(Chain, Chain.CreateLattice(), seed: 1);
        ChainState[] first = [sampler.NewChain(0), sampler.NewChain(1)], second = [first[0], sampler.NewChain(1)];
        foreach (ChainState[] chains in (ChainState[][])[first, second])
        {
            new WarmUp(sampler, chains, SoloCommunicator.Instance, new SamplerWishes(), new WarmUpBudget(40, null)).Run(_ => true);
        }

        Assert.That(Describe(second[1]), Is.EqualTo(Describe(first[1])));
    }

    // Warms chains up, and at each stop saves them and starts again with a new sampler.
    private static string[] Warm(ICommunicator world, int[] indices, SamplerWishes given, int stopEvery, Func<bool>? isStopDue = null)
    {
        ChainState[] chains = [];
        for (SamplerWishes? tuned = null; tuned is null;)
        {
            var sampler = new Sampler(Chain, Chain.CreateLattice(), seed: 1);
            ChainState[] restored = [.. indices.Select(sampler.NewChain)];
            foreach ((ChainState from, ChainState to) in chains.Zip(restored))
            {
                to.Restore(from.Save());
                from.Fields.Zip(to.Fields).ToList().ForEach(pair => pair.Second.Field.Set(pair.First.Field));
            }

            int count = 0;
            MoveWatch watch = isStopDue is null ? new(sampler, () => false) : new(sampler, isStopDue) { SecondsToFinish = 0 };
            var warmUp = new WarmUp(sampler, chains = restored, world, given, new WarmUpBudget(40, null)) { Watch = watch };
            tuned = warmUp.Run(_ => ++count < stopEvery);
        }

        return [.. chains.Select(Describe)];
    }

    private static string Describe(ChainState chain) =>
        StateJson.Write((object[])[chain.Tuned!, chain.Updates, chain.FlowTimes, chain.Replicas.Select(x => x.Doubles.ToArray())]);
}
