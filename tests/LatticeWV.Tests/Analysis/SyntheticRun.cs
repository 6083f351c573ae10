using LatticeWV.Analysis;
using LatticeWV.Driver;
using LatticeWV.Manifolds;
using LatticeWV.Methods.Worldvolumes;
using LatticeWV.Models;
using LatticeWV.Sampling;
using MathNet.Numerics.Distributions;

namespace LatticeWV.Tests.Analysis;

/// <summary>
/// Rows with known answers: a Gaussian integral on a contour shifted by k(t). For an autocorrelated unit Gaussian u,
/// z = u − ik and F = exp(iku + k²/2) give ⟨F⟩ = 1, ⟨F z⟩ = 0 and ⟨F z²⟩ = 1 at every t, with average phase exp(−k²/2).
/// Observable 0 is 2 + z², observable 1 is z, and the others are z²/(index + 1) plus noise.
/// </summary>
internal sealed record SyntheticRun
{
    public const double Density = 3;

    public static SamplerWishes Worldvolume { get; } = new()
    {
        Method = Method.WvHmc,
        FlowTime = [0, 0.2],
        Tilt = [5],
        C0 = 1,
        C1 = 1,
        D0 = 0.02,
        D1 = 0.02,
        Window = [0.06, 0.2],
    };

    public static SamplerWishes Thimble { get; } = new() { Method = Method.GtHmc, FlowTime = [0.1] };

    public static SamplerWishes Tempered { get; } = new() { Method = Method.Tlt, FlowTime = [0, 0.05, 0.1] };

    public SamplerWishes Settings { get; init; } = Worldvolume;

    public int[] Lengths { get; init; } = [3000, 2000];

    public int Seed { get; init; } = 1;

    /// <summary>Of u from one row to the next.</summary>
    public double Correlation { get; init; } = 0.8;

    /// <summary>k at t = 0.1. It falls as t grows.</summary>
    public double Shift { get; init; } = 1;

    public double FlowTimeStep { get; init; } = 0.05;

    public bool IsEntire { get; init; }

    public int MeasureEvery { get; init; } = 1;

    public IReadOnlyList<Observable> Observables { get; init; } = WithCorrelator(4);

    /// <summary>Applied to each row, given its chain.</summary>
    public Func<Row, int, Row> Spoil { get; init; } = (row, _) => row;

    public static Observable[] WithCorrelator(int points) =>
        [new("density"), new("z"), .. Enumerable.Range(0, points).Select(tau => new Observable($"corr_{tau}") { Separation = tau })];

    public static double[] Autoregressive(int count, double correlation, Random random)
    {
        double[] u = new double[count];
        for (int i = 0; i < count; i++)
        {
            u[i] = i == 0
                ? Normal.Sample(random, 0, 1)
                : Normal.Sample(random, correlation * u[i - 1], Math.Sqrt(1 - correlation * correlation));
        }

        return u;
    }

    public SyntheticRun SpoilMeasurements(Func<Measurement, Row, int, Measurement> spoil) =>
        this with { Spoil = (row, chain) => row with { Measurement = spoil(row.Measurement, row, chain) } };

    public SyntheticRun SpoilTrajectories(Func<Trajectory, Trajectory> spoil) =>
        this with { Spoil = (row, _) => row with { Update = row.Update with { Trajectory = spoil(row.Update.Trajectory) } } };

    public Window Window => MethodCatalogue.Of(Settings).WindowOf(Settings);

    public Summary Summarise() => MethodCatalogue.Summarise(Observables, Settings, Chains(), IsEntire);

    public List<Row>[] Chains()
    {
        var random = new MathNet.Numerics.Random.Xoshiro256StarStar(Seed);
        return [.. Lengths.Select((length, chain) => Rows(length, random).Select(row => Spoil(row, chain)).ToList())];
    }

    private IEnumerable<Row> Rows(int length, Random random)
    {
        double[] u = Autoregressive(length, Correlation, random), times = FlowTimes(length, random);
        for (int i = 0; i < length; i++)
        {
            SwapCounts swaps = Settings.Method == Method.Tlt ? new(2, random.Next(3), random.Next(30) == 0 ? 1 : 0) : default;
            var update = new Update(times[i], Move(random), Settings.Method == Method.WvHmc ? Move(random) : null, swaps, 100);
            Measurement? top = (i + 1) % MeasureEvery == 0 ? Measure(u[i], Shift * (1.5 - 5 * times[i]), random) : null;
            Measurement? foot = top is not null && Settings.Method == Method.Tlt
                ? Measure(Normal.Sample(random, 0, 1), 1.5 * Shift, random)
                : null;
            Measurement? measured = foot is null ? top : top with { Rung = new LowerRung(0, foot.Weight, foot.Observables) };
            yield return new Row(i + 1, update, 0.01, measured);
        }
    }

    // Metropolis steps under W(t), after 100 that are thrown away.
    private double[] FlowTimes(int length, Random random)
    {
        if (Settings.Method != Method.WvHmc)
        {
            return [.. Enumerable.Repeat(0.1, length)];
        }

        FlowTimeWeight weight = WorldvolumeSettings.WeightOf(Settings);
        double t = 0.1;
        return [.. Enumerable.Range(0, length + 100).Select(_ =>
        {
            double next = Normal.Sample(random, t, FlowTimeStep);
            bool isInside = weight.Floor < next && next < weight.Ceiling;
            return t = isInside && random.NextDouble() < Math.Exp(weight.Value(t) - weight.Value(next)) ? next : t;
        }).ToArray().Skip(100)];
    }

    // A Gaussian ΔH has ⟨exp(−ΔH)⟩ = 1 if its mean is half its variance.
    private static Trajectory Move(Random random)
    {
        double deltaH = Normal.Sample(random, 0.32, 0.8);
        bool accepted = random.NextDouble() < Math.Exp(-deltaH);
        return new Trajectory(accepted, deltaH, accepted ? 1 : 0, new StepCounts(20, 0, random.Next(10) == 0 ? 1 : 0, 0, 1));
    }

    private static Complex Noise(Random random) => new(random.NextDouble() - 0.5, random.NextDouble() - 0.5);

    private Measurement Measure(double u, double k, Random random)
    {
        var z = new Complex(u, -k);
        var values = new Complex[Observables.Count];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = i switch { 0 => 2 + z * z, 1 => z, _ => z * z / (i + 1) + 0.2 * Noise(random) };
        }

        double flowError = Settings.FlowTolerance * random.NextDouble();
        double phaseError = Normal.Sample(random, 0, 0.95 * Settings.PhaseTolerance);
        return new Measurement(Complex.Exp(new Complex(k * k / 2, k * u)), z * z / 2, values, flowError, Math.Abs(phaseError), 0.3);
    }
}
