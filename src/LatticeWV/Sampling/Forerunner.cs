using System.Diagnostics;
using LatticeWV.Lattices;

namespace LatticeWV.Sampling;

/// <summary>
/// Has one worker make each trajectory on a copy of the whole lattice, so that it can do so while the others are still measuring the
/// row before. It serves a method whose update moves x alone. Collective.
/// </summary>
/// <remarks>A trajectory that was not made ahead is made in the same way when it is due, so a restart repeats it to the bit.</remarks>
internal sealed class Forerunner(Sampler sampler, TunedSettings settings)
{
    // By chain. The runner has what came of its next trajectory, and the others have null.
    private readonly Dictionary<int, Outcome?> _ahead = [];

    private ICommunicator Team => sampler.Lattice.Communicator;

    // Only the runner asks for these two.
    private Sampler Whole => field ??= NewWholeSampler();

    private ChainState Copy => field ??= new ChainState(index: 0, Whole.Lattice);

    /// <summary>The work of the chain's next trajectory, for the <see cref="TaskShare.SideWorker"/>. The chain stays as it is.</summary>
    /// <param name="costOfStep">In the unit of the tasks that it will run beside.</param>
    public SideJob Next(ChainState chain, double costOfStep)
    {
        RandomStream random = sampler.Random(chain) with { Trajectory = chain.Updates + 1 };
        return new SideJob(costOfStep * Hmc.Choices(settings.Stride, random).Steps, Prepare(chain, random));
    }

    /// <summary>Moves the chain by the trajectory that these random numbers give.</summary>
    public Update Advance(ChainState chain, RandomStream random)
    {
        bool isMade = _ahead.ContainsKey(chain.Index);
        Action? make = isMade ? null : Prepare(chain, random);
        if (Team.Rank == TaskShare.SideWorker(Team))
        {
            make?.Invoke();
        }

        _ahead.Remove(chain.Index, out Outcome? outcome);
        Complex[] x = outcome?.X ?? new Complex[sampler.Lattice.Variables];
        Team.Sum(x);
        chain.X.Scatter(x);
        Update update = FromRunner(outcome?.Update ?? default, chain.FlowTime);
        return isMade ? update : update with { SecondsAhead = 0 };
    }

    private Action Prepare(ChainState chain, RandomStream random)
    {
        Complex[] x = chain.X.Gather();
        _ahead[chain.Index] = null;
        return () =>
        {
            long start = Stopwatch.GetTimestamp(), sweeps = Whole.Action.Sweeps;
            Copy.X.Scatter(x);
            Copy.FlowTime = chain.FlowTime;
            Update update = Whole.Transition.Advance(Copy, random, slack: 0);
            Copy.X.Gather(x);
            double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
            _ahead[chain.Index] = new Outcome(x, update with { Sweeps = Whole.Action.Sweeps - sweeps, SecondsAhead = seconds });
        };
    }

    // The others add zeros.
    private Update FromRunner(Update own, double flowTime)
    {
        (bool accepted, double deltaH, double distance, StepCounts steps) = own.Trajectory;
        Trajectory trajectory = new(
            Team.Any(accepted),
            Team.Sum(deltaH),
            Team.Sum(distance),
            new StepCounts(Sum(steps.Tried), Sum(steps.Diverged), Sum(steps.Unconverged), Sum(steps.Irreversible), Sum(steps.Bounced)));
        return new Update(flowTime, trajectory, Sweeps: (long)Team.Sum(own.Sweeps)) { SecondsAhead = Team.Sum(own.SecondsAhead) };

        int Sum(int count) => (int)Team.Sum(count);
    }

    private Sampler NewWholeSampler()
    {
        var whole = new Sampler(sampler.Model, sampler.Model.CreateLattice(), sampler.Seed);
        whole.Configure(settings);
        return whole;
    }

    private sealed record Outcome(Complex[] X, Update Update);
}
