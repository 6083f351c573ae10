using LatticeWV.Lattices;
using LatticeWV.Manifolds;
using LatticeWV.Sampling;

namespace LatticeWV.Cli.Bench;

/// <summary>One timed solve, with its error after each iteration.</summary>
/// <param name="Task">"projection" or "constraint".</param>
internal sealed record TimedSolve(string Task, Solver Solver, int Side, int Sample, double Seconds, long Sweeps, double[] History);

/// <summary>The paper's Sect. 5, at t = 0.01: ten random vectors at one configuration of each lattice. Collective.</summary>
internal static class PaperTests
{
    public const string Projection = "projection", Constraint = "constraint";

    private const int Samples = 10;

    /// <summary>The lattices of Sect. 5.1.</summary>
    public static int[] ScalingSides { get; } = [16, 32, 64, 128, 256, 512];

    /// <summary>The lattices of Sect. 5.2, where the standard Newton method runs too.</summary>
    public static int[] ComparisonSides { get; } = [8, 12, 16, 24, 32];

    public static List<TimedSolve> Measure(int largest, ICommunicator team, Action<string> announce)
    {
        List<TimedSolve> solves = [];
        foreach (int side in ComparisonSides.Union(ScalingSides).Where(side => side <= largest))
        {
            announce($"solves on {side}x{side}");
            if (BenchmarkChain.Of([side, side], flowTime: 0.01, steps: 1, team) is { } benchmark)
            {
                Solver[] solvers = ComparisonSides.Contains(side)
                    ? [Solver.Accelerated, Solver.Simplified, Solver.Newton]
                    : [Solver.Accelerated, Solver.Simplified];

                // The first solves of a process also pay for compilation, so the first lattice is done twice.
                for (int pass = solves.Count == 0 ? -1 : 0; pass <= 0; pass++)
                {
                    IEnumerable<int> samples = Enumerable.Range(0, Samples);
                    List<TimedSolve> timed = [.. samples.SelectMany(sample => Solve(benchmark, side, sample, solvers))];
                    solves.AddRange(pass == 0 ? timed : []);
                }
            }
        }

        return solves;
    }

    private static IEnumerable<TimedSolve> Solve(BenchmarkChain benchmark, int side, int sample, Solver[] solvers)
    {
        Sampler sampler = benchmark.Sampler;
        using Field pi = benchmark.Lattice.Borrow(), target = benchmark.Lattice.Borrow(), agreed = benchmark.Lattice.Borrow();
        foreach (Solver solver in solvers)
        {
            benchmark.Configure(benchmark.Settings with { Solver = solver });
            Dynamics dynamics = benchmark.Dynamics;
            Surface surface = dynamics.Surface;
            var next = new Point(dynamics.Workspace);
            new RandomStream(Seed: 1, Chain: 0, Trajectory: sample).FillGaussian(pi);
            BenchmarkChain.Require(surface.MoveTo(benchmark.Chain.Replicas[0], benchmark.Chain.FlowTime), "the flow blew up");
            TimedSolve Timed(string task, List<double> history, Func<bool> solve)
            {
                long sweeps = sampler.Action.Sweeps;
                double seconds = benchmark.Time(() => BenchmarkChain.Require(solve(), $"a {task} did not converge"));
                return new TimedSolve(task, solver, side, sample, seconds, sampler.Action.Sweeps - sweeps, [.. history]);
            }

            TimedSolve projection = Timed(Projection, dynamics.LinearSolver.History = [1], () => surface.Project(pi));
            const double Step = BenchmarkChain.StepSize;
            target.SetSum([1, Step, -Step * Step / 2], [surface.Here.Z, pi, surface.Gradient]);
            bool Constrain() => surface.Constrain(target, next) == StepOutcome.Taken;
            TimedSolve constraint = Timed(Constraint, dynamics.Constraint.History = [], Constrain);
            if (solver == solvers[0])
            {
                agreed.Set(next.Z);
            }

            BenchmarkChain.Require(agreed.DistanceTo(next.Z) < 1e3 * BenchmarkChain.Tolerance, "the solvers found different steps");
            yield return projection;
            yield return constraint;
        }
    }
}
