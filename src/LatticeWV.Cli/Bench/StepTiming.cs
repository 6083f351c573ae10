using LatticeWV.Lattices;
using LatticeWV.Sampling;

namespace LatticeWV.Cli.Bench;

/// <summary>The cost of a RATTLE step, over whole trajectories as a run makes them. A sweep comes with one halo exchange.</summary>
/// <param name="BytesPerSite">Of all the fields that the busiest worker holds.</param>
internal sealed record StepTiming(
    int[] Extents,
    double FlowTime,
    bool ReverseCheck,
    int FlowSteps,
    double SecondsPerStep,
    double SweepsPerStep,
    double ReductionsPerStep,
    double BytesPerSite,
    double DeltaH)
{
    private const int Steps = 50;

    public double NanosecondsPerSite => 1e9 * SecondsPerStep / Box.VolumeOf(Extents);

    /// <summary>Null if the lattice has no room for the workers. Collective.</summary>
    public static StepTiming? Measure(int[] extents, double flowTime, bool reverseCheck, ICommunicator team)
    {
        var counter = new CountingCommunicator(team);
        if (BenchmarkChain.Of(extents, flowTime, Steps, counter) is not { } benchmark)
        {
            return null;
        }

        (Sampler sampler, Lattice lattice) = (benchmark.Sampler, benchmark.Lattice);
        benchmark.Configure(benchmark.Settings with { ReverseCheck = reverseCheck });
        Update update = default;
        long reductions = 0;
        double seconds = benchmark.TypicalTime(() =>
        {
            long before = counter.Reductions;
            update = sampler.Advance(benchmark.Chain);
            reductions = counter.Reductions - before;
        });

        // A wrong force or constraint would give a ΔH of the order of N.
        Trajectory trajectory = update.Trajectory;
        BenchmarkChain.Require(trajectory.Steps is { Tried: Steps, Failed: 0 }, "a step failed");
        double largestDeltaH = 0.1 + 1e-4 * lattice.Variables;
        BenchmarkChain.Require(Math.Abs(trajectory.DeltaH) < largestDeltaH, $"the energy changed by {trajectory.DeltaH:G3}");
        return new StepTiming(
            extents,
            flowTime,
            reverseCheck,
            benchmark.Dynamics.Flow.Steps,
            SecondsPerStep: seconds / Steps,
            SweepsPerStep: (double)update.Sweeps / Steps,
            ReductionsPerStep: (double)reductions / Steps,
            BytesPerSite: team.Max((double)lattice.FieldCount * lattice.FieldBytes / lattice.Layout.Sites),
            trajectory.DeltaH);
    }
}
