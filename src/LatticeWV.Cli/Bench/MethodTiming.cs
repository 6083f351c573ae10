using LatticeWV.Analysis;
using LatticeWV.Driver;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Runs.Results;
using LatticeWV.Sampling;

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
        .. MethodCatalogue.All.Where(method => method.IsExact && !method.Problems(ModelOn(extents), new SamplerWishes()).Any())
            .Select(method =>
        {
            announce($"{Wording.Of(method.Id)} to an error bar");
            return Measure(extents, method.Id, seconds);
        }),
    ];

    private static ComplexScalarModel ModelOn(int[] extents) => new(extents, BenchmarkChain.Mass, BenchmarkChain.Lambda, Mu);

    private static MethodTiming Measure(int[] extents, Method method, double seconds)
    {
        var run = TimedRun.Of(ModelOn(extents), method, seconds);
        Summary summary = run.Summary;
        Estimate density = summary["density"].Re;
        double needed = run.SecondsTo(OnePercent * density.Value, density);
        bool isKnown = summary.Verdict is Verdict.Ok or Verdict.Warnings && double.IsFinite(needed);
        double? flowTime = summary.History.Settings.FlowTime?[^1];
        return new MethodTiming(extents, Wording.Of(method), flowTime, summary.Trajectories, isKnown ? needed : null);
    }
}
