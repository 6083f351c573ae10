using System.Diagnostics;
using LatticeWV.Analysis;
using LatticeWV.Driver;
using LatticeWV.Lattices;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Runs.Results;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Cli.Bench;

/// <summary>
/// What users care about: the time of one core for the density to 1%, after a warm-up that tunes everything. It is scaled from a
/// short run, as the square of its error.
/// </summary>
/// <param name="CoreSecondsToOnePercent">Null if the run did not resolve the average phase.</param>
internal sealed record MethodTiming(int[] Extents, string Method, double? FlowTime, long Rows, double? CoreSecondsToOnePercent)
{
    public const double Mu = 1;

    private const double OnePercent = 0.01;

    /// <param name="seconds">Of sampling, for each method. Its warm-up takes up to as long again.</param>
    public static MethodTiming[] MeasureAll(int[] extents, double seconds, Action<string> announce) =>
    [
        .. MethodCatalogue.All.Where(method => !method.Problems(ModelOn(extents), new SamplerWishes()).Any()).Select(method =>
        {
            announce($"{RunResults.Kebab(method.Id)} to an error bar");
            return Measure(extents, method.Id, seconds);
        }),
    ];

    private static ComplexScalarModel ModelOn(int[] extents) => new(extents, BenchmarkChain.Mass, BenchmarkChain.Lambda, Mu);

    private static MethodTiming Measure(int[] extents, Method method, double seconds)
    {
        ComplexScalarModel model = ModelOn(extents);
        var sampler = new Sampler(model, model.CreateLattice(), seed: 1);
        ChainState chain = sampler.NewChain(0);
        var budget = new WarmUpBudget(Trajectories: null, TimeSpan.FromSeconds(seconds / WarmUpBudget.ShareOfWallTime));
        var warmUp = new WarmUp(sampler, [chain], SoloCommunicator.Instance, new SamplerWishes { Method = method }, budget);
        SamplerWishes frozen = warmUp.Run(_ => true).Tuned();

        List<Row> rows = [];
        var clock = Stopwatch.StartNew();
        while (clock.Elapsed.TotalSeconds < seconds)
        {
            rows.Add(new Row(rows.Count + 1, sampler.Advance(chain), Seconds: 0, sampler.Measure(chain)));
        }

        double spent = clock.Elapsed.TotalSeconds;
        Summary summary = MethodCatalogue.Summarise(model.Observables, frozen, [rows], model.IsEntire);
        Estimate density = summary["density"].Re;
        double needed = spent * Math.Pow(density.Error / density.Value / OnePercent, 2);
        bool isKnown = summary.Verdict is Verdict.Ok or Verdict.Warnings && double.IsFinite(needed);
        return new MethodTiming(extents, RunResults.Kebab(method), frozen.FlowTime?[^1], rows.Count, isKnown ? needed : null);
    }
}
