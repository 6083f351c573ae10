using LatticeWV.Lattices;
using LatticeWV.Sampling;

namespace LatticeWV.Cli.Bench;

/// <summary>The complex scalar as a user would write it, in examples/local-scalar, against the built-in kernel.</summary>
/// <param name="Ratio">Of their times for a trajectory.</param>
internal sealed record LocalModelTiming(int[] Extents, double BuiltInSeconds, double LocalSeconds, double Ratio)
{
    private const int Steps = 50, Pairs = 7;

    /// <summary>Null if the lattice has no room for the workers. Collective.</summary>
    public static LocalModelTiming? Measure(int[] extents, double flowTime, ICommunicator team)
    {
        var example = new Scalar(extents, BenchmarkChain.Mass, BenchmarkChain.Lambda, BenchmarkChain.Mu);
        if (BenchmarkChain.Of(extents, flowTime, Steps, team) is not { } builtIn
            || BenchmarkChain.Of(example, flowTime, Steps, team) is not { } local)
        {
            return null;
        }

        // They take turns, so that both meet the same disturbances.
        (double BuiltIn, double Local)[] pairs = [.. Enumerable.Range(0, Pairs).Select(_ => (Trajectory(builtIn), Trajectory(local)))];
        Complex action = local.Sampler.Action.Value(local.Chain.X);
        builtIn.Chain.X.Set(local.Chain.X);
        double difference = (action / builtIn.Sampler.Action.Value(builtIn.Chain.X) - 1).Magnitude;
        BenchmarkChain.Require(difference < BenchmarkChain.Tolerance, "the example's action is not that of the built-in model");
        (double first, double second) = (pairs.Min(pair => pair.BuiltIn), pairs.Min(pair => pair.Local));
        return new LocalModelTiming(extents, first, second, second / first);
    }

    private static double Trajectory(BenchmarkChain benchmark) => benchmark.Time(() =>
    {
        Update update = benchmark.Sampler.Advance(benchmark.Chain);
        BenchmarkChain.Require(update.Trajectory.Steps is { Tried: Steps, Failed: 0 }, "a step failed");
    });
}
