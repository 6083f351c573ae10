using System.Globalization;
using LatticeWV.Driver;
using LatticeWV.Models.Hubbard;
using LatticeWV.Sampling;

namespace LatticeWV.Validation;

/// <summary>The processor time of a step against the volume, at the couplings of arXiv:2507.23748.</summary>
internal static class HubbardCost
{
    private const int Thermalisation = 20, MostAttempts = 20, RealSteps = 10, FlowedSteps = 2;
    private const double FlowTime = 0.05, LeastSeconds = 0.5;

    private static readonly SamplerWishes Real = new() { Method = Method.Reweighting, FlowTime = [0], StepSize = 0.1, Steps = RealSteps };

    private static readonly SamplerWishes Flowed = new()
    {
        Method = Method.WvHmc,
        FlowTime = [0, 2 * FlowTime],
        FlowSteps = 2,
        StepSize = 0.01,
        Steps = FlowedSteps,
        Embedded = false,
        Tilt = [0],
        C0 = 0,
        C1 = 0,
        D0 = FlowTime,
        D1 = FlowTime,
    };

    public static void Run(Study study)
    {
        study.Table("Hubbard model: ms", "lattice", "variables", "real step", "worldvolume step", "solver", "flowed measurement");
        foreach (int[] extents in (int[][])[[2, 2], [4, 2], [4, 4], [6, 6], [8, 8]])
        {
            var model = new HubbardModel(extents, slices: 20, beta: 6.4, hopping: 1, u: 8, mu: 3, alpha: 0.02);
            var sampler = new Sampler(model, model.CreateLattice(), seed: 1);
            ChainState chain = sampler.NewChain(0);
            for (int i = 0; i < Thermalisation; i++)
            {
                Advance(sampler, chain, Real, slack: i < Thermalisation / 2 ? 0.05 * model.Variables : 0);
            }

            // The start of a trajectory costs about as much as a step, and counts as one.
            double real = Milliseconds(() => sampler.Advance(chain)) / (RealSteps + 1);
            FindRegularFlow(sampler, chain);
            double flowed = Milliseconds(() => sampler.Advance(chain)) / (FlowedSteps + 1);
            double measurement = Milliseconds(() => sampler.Measure(chain));
            Solver solver = WorkEstimate.CheaperSolver(model, movesInTime: true);
            study.Row(string.Join('x', extents), model.Variables, Cell(real), Cell(flowed), solver, Cell(measurement));
        }
    }

    // The flow of many a real configuration runs into a zero.
    private static void FindRegularFlow(Sampler sampler, ChainState chain)
    {
        for (int attempt = 0; Advance(sampler, chain, Flowed).Steps.Failed > 0; attempt++)
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThan(attempt, MostAttempts);
            Advance(sampler, chain, Real);
        }
    }

    private static Trajectory Advance(Sampler sampler, ChainState chain, SamplerWishes wishes, double slack = 0)
    {
        sampler.Configure(MethodCatalogue.Read(sampler.Model, wishes));
        chain.FlowTime = wishes == Flowed ? FlowTime : 0;
        return sampler.Advance(chain, slack).Trajectory;
    }

    private static double Milliseconds(Action work)
    {
        (double start, int repeats) = (Seconds(), 0);
        for (; Seconds() - start < LeastSeconds; repeats++)
        {
            work();
        }

        return 1000 * (Seconds() - start) / repeats;
    }

    private static double Seconds() => Environment.CpuUsage.TotalTime.TotalSeconds;

    private static string Cell(double value) => $"{double.Parse($"{value:g2}", CultureInfo.InvariantCulture):#,0.###}";
}
