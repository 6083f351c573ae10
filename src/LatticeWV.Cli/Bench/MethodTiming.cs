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

    // However small its error, an estimate needs about so many rows before the error can be trusted.
    private const int FewestRows = 100;

    public double WarmUpSeconds { get; init; }

    /// <summary>From a cold start.</summary>
    public double? CoreSecondsWithWarmUp { get; init; }

    /// <summary>The two lattices by which the program's speed is quoted: 32² at μ = 1, and 8⁴ at m = 1 and μ = 1.3.</summary>
    public static MethodTiming[] MeasureLarge(double seconds, Action<string> announce) =>
    [
        .. ((ComplexScalarModel[])[ModelOn([32, 32]), new([8, 8, 8, 8], mass: 1, lambda: 1, mu: 1.3)]).Select(model =>
        {
            announce($"{string.Join('x', model.Extents)} to an error bar");
            return Measure(model, Sampling.Method.Auto, seconds);
        }),
    ];

    /// <param name="seconds">Of sampling, for each method. Its warm-up takes up to as long again.</param>
    public static MethodTiming[] MeasureAll(int[] extents, double seconds, Action<string> announce) =>
    [
        .. MethodCatalogue.All.Where(method => method.IsExact && !method.Problems(ModelOn(extents), new SamplerWishes()).Any())
            .Select(method =>
        {
            announce($"{Wording.Of(method.Id)} to an error bar");
            return Measure(ModelOn(extents), method.Id, seconds);
        }),
    ];

    private static ComplexScalarModel ModelOn(int[] extents) => new(extents, BenchmarkChain.Mass, BenchmarkChain.Lambda, Mu);

    private static MethodTiming Measure(ComplexScalarModel model, Method method, double seconds)
    {
        var run = TimedRun.Of(model, method, seconds);
        Summary summary = run.Summary;
        Estimate density = summary["density"].Re;
        double needed = run.SecondsTo(OnePercent * density.Value, density);
        bool isKnown = summary.Verdict is Verdict.Ok or Verdict.Warnings && double.IsFinite(needed);
        double? flowTime = summary.History.Settings.FlowTime?[^1];
        string chosen = Wording.Of(summary.History.Settings.Method);
        return new MethodTiming([.. model.Extents], chosen, flowTime, summary.Trajectories, isKnown ? needed : null)
        {
            WarmUpSeconds = run.WarmUpSeconds,
            CoreSecondsWithWarmUp = isKnown ? run.WarmUpSeconds + Math.Max(needed, FewestRows * run.Seconds / summary.Trajectories) : null,
        };
    }
}
