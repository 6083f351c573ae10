using LatticeWV.Analysis;
using LatticeWV.Driver;
using LatticeWV.Models;
using LatticeWV.Runs.Results;
using LatticeWV.Sampling;
using LatticeWV.Tuning;
using LatticeWV.Validation.Traps;
using MathNet.Numerics.Statistics;

namespace LatticeWV.Validation;

/// <summary>Are the error bars right, and how often does a sound run get a warning? Every seed counts, whatever its verdict.</summary>
internal static class Calibration
{
    private const int Seeds = 30, WarmUp = 200;

    // Four standard deviations of the mean and of the rms.
    private static readonly double LargestMean = 4 / Math.Sqrt(Seeds), LargestExcessOfRms = 4 / Math.Sqrt(2 * Seeds);

    private static readonly Case[] Cases =
    [
        .. At("thirring 8 mass=1;g2=0.5;mu=1", (Method.WvHmc, 1000), (Method.Tlt, 600), (Method.Reweighting, 4000)),
        .. At("thirring 8x6 mass=0.25;g2=0.25;mu=0.9", (Method.FittedHmc, 4000)).Select(one => one with { Observables = 2 }),
        .. At("spin 16 beta=0.05;h=0.1;mu=3", (Method.FittedHmc, 1000)),
        .. At("thirring 8 mass=1;g2=0.5;mu=0.6", (Method.WvHmc, 600)),
        .. At("thirring 8 mass=1;g2=0.5;mu=1.3", (Method.WvHmc, 1000)),
        .. At(
            "complex-scalar 8 mass=1;lambda=1;mu=1",
            (Method.Reweighting, 4000), (Method.GtHmc, 1000), (Method.WvHmc, 1000), (Method.Tlt, 600), (Method.PullbackHmc, 1000)),
        .. At("complex-scalar 8x8 mass=0.1;lambda=1;mu=1", (Method.PullbackHmc, 600)),
        .. At("stephanov 2 mass=0.004;mu=0.6", (Method.Reweighting, 10_000), (Method.WvHmc, 600)),
        .. At("xy 8 beta=1;mu=0.5", (Method.Reweighting, 2000), (Method.WvHmc, 600)),
        .. At("gauge 2x2 group=u1;beta=1+0.5i;theta=0", (Method.Reweighting, 2000), (Method.WvHmc, 600)),
        .. At("gauge 8x8 group=u1;beta=1;theta=3", (Method.SectorSum, 1000)),
        .. At("one-link group=su2;beta=1+1i;mu=0.5", (Method.Reweighting, 2000), (Method.WvHmc, 600)),
        .. At("hubbard 1 slices=8;beta=2;hopping=1;u=4;mu=1.5", (Method.Reweighting, 1000)),
        .. At("real-time mass=1;lambda=1;a=0.2;beta=0.8;steps=2;thermal_steps=4", (Method.WvHmc, 600), (Method.GtHmc, 1000)),
        Of("deep wells", new DoubleWell([1], depth: 9, tilt: 0.1, field: 1), rows: 1000),
        Of("a near zero", new NearZero(power: 4, distance: 0.1), rows: 1000),
    ];

    /// <param name="filter">Some text in the names and methods of the rows to make.</param>
    public static void Run(Study study, string filter)
    {
        study.Table($"Pulls over {Seeds} seeds", "point", "method", "rows", "observable", "error", "mean", "rms", "warned");
        foreach (Case one in Cases.Where(one => $"{one.Name} {Wording.Of(one.Method)}".Contains(filter, StringComparison.Ordinal)))
        {
            Summary[] runs = [.. Enumerable.Range(1, Seeds).AsParallel().AsOrdered().Select(seed => Sample(one, seed))];
            foreach ((string observable, Estimate truth) in one.Truths.Take(one.Observables))
            {
                Judge(study, one, runs, observable, truth);
            }
        }
    }

    private static void Judge(Study study, Case one, Summary[] runs, string observable, Estimate truth)
    {
        Estimate[] found = [.. runs.Select(summary => ReferencePoint.Found(summary, observable))];
        double[] pulls = [.. found.Select(estimate => ReferencePoint.Pull(estimate, truth))];
        study.Ledger.Require(
            $"pulls: {one.Name} {Wording.Of(one.Method)}",
            Math.Abs(pulls.Mean()) < LargestMean && Math.Abs(pulls.RootMeanSquare() - 1) < LargestExcessOfRms,
            $"has pulls of mean {pulls.Mean():F2} and rms {pulls.RootMeanSquare():F2}");
        study.Row(
            one.Name.Replace(';', ' '), Wording.Of(one.Method), one.Rows, observable,
            $"{found.Select(estimate => estimate.Error).Median():g2}", $"{pulls.Mean():+0.00;-0.00;0.00}", $"{pulls.RootMeanSquare():F2}",
            Alarms(runs));
    }

    private static Summary Sample(Case one, int seed)
    {
        var budget = new WarmUpBudget(WarmUp, WallTime: null) { Rows = one.Rows };
        (SamplerWishes frozen, List<Row>[] rows) = new RunInMemory(chainCount: 1, one.Rows, CancellationToken.None)
            .Run(one.Model, new SamplerWishes { Method = one.Method }, budget, (ulong)seed);
        return MethodCatalogue.Summarise(one.Model.Observables, frozen, rows, one.Model.IsEntire);
    }

    // As "2: drift 1, too-short 2".
    private static string Alarms(Summary[] runs)
    {
        IEnumerable<string> kinds = runs.SelectMany(summary => summary.Warnings).CountBy(warning => warning.Problem)
            .Select(kind => $"{Wording.Of(kind.Key)} {kind.Value}");
        int warned = runs.Count(summary => summary.Verdict != Verdict.Ok);
        return warned == 0 ? "0" : $"{warned}: {string.Join(", ", kinds)}";
    }

    private static IEnumerable<Case> At(string name, params (Method Method, int Rows)[] samplers)
    {
        var point = ReferencePoint.Named(name);
        return samplers.Select(sampler => new Case(name, point.Input().Model, sampler.Method, sampler.Rows, point.Truths));
    }

    private static Case Of(string name, OneVariableThatMatters model, int rows) =>
        new(name, model, Method.Auto, rows, [new("x", new Estimate(model.Moment(1).Real, 0))]);

    private sealed record Case(string Name, Model Model, Method Method, int Rows, IEnumerable<KeyValuePair<string, Estimate>> Truths)
    {
        /// <summary>How many of the first observables are judged.</summary>
        public int Observables { get; init; } = 1;
    }
}
