using LatticeWV.Analysis;
using LatticeWV.Analysis.Diagnostics;
using LatticeWV.Driver;
using LatticeWV.Methods.Langevin;
using LatticeWV.Methods.Langevin.Quarks;
using LatticeWV.Sampling;

namespace LatticeWV.Tests.Langevin;

/// <summary>Made-up runs of complex Langevin, each with one fault.</summary>
internal sealed class WarningTests
{
    private const int Rows = 2000, Far = 500;

    private static readonly MadeUpRun Sound = new();

    public static IEnumerable<TestCaseData> BadRuns() =>
    [
        new(Problem.Runaway, Sound with { Steps = new StepCounts { Tried = 1, Diverged = 1 } }),
        new(Problem.FailedSolve, Sound with { Steps = new StepCounts { Tried = 1, Unconverged = 1 } }),
        new(Problem.DriftTail, Sound with { LargestDrift = uniform => Math.Pow(uniform, -1.0 / 3) }),
        new(Problem.Excursion, Sound with { Norm = row => 0.09 * row / Rows }),
        new(Problem.Excursion, Sound with { Norm = _ => 0.5 }),
        new(Problem.Unchecked, Sound with { ValueInCheck = null }),
        new(Problem.ExactMethodDisagrees, Sound with { ValueInCheck = 1.1 }),
        new(Problem.StepBias, Sound with { Drift = _ => double.NaN }),

        // LS is -1 in most rows. A few, whose drift is huge, make up for that in the mean.
        new(Problem.BoundaryTerm, Sound with { Drift = row => row % Far == 0 ? 100 : 1, Rate = row => row % Far == 0 ? Far - 1 : -1 }),
    ];

    [TestCaseSource(nameof(BadRuns))]
    public void A_fault_gets_its_warning_and_no_other(Problem problem, MadeUpRun run) =>
        Assert.That(run.Warnings().Select(warning => warning.Problem), Is.EqualTo([problem]));

    [Test]
    public void A_sound_run_gets_none() => Assert.That(Sound.Warnings(), Is.Empty);

    [Test]
    public void A_failed_solve_is_told_with_its_cause() => Assert.That(
        (Sound with { Steps = new StepCounts { Tried = 1, Unconverged = 1 } }).Warnings().Single().Finding, Does.Contain("singular"));

    internal sealed record MadeUpRun
    {
        public StepCounts Steps { get; init; } = new() { Tried = 1 };

        public Func<double, double> LargestDrift { get; init; } = uniform => 10 + uniform;

        public Func<int, double> Drift { get; init; } = _ => 1;

        public Func<int, double> Norm { get; init; } = _ => 0.001;

        public Func<int, double> Rate { get; init; } = _ => 0;

        /// <summary>Against an exact value of 1.00(1).</summary>
        public double? ValueInCheck { get; init; } = 1;

        public override string ToString() => "made up";

        public IEnumerable<Warning> Warnings()
        {
            (string real, string imaginary, string coarse) = (LangevinColumns.Rate.Real, LangevinColumns.Rate.Imaginary, LangevinColumns.Coarse);
            string[] names =
            [
                LangevinColumns.LargestDrift, LangevinColumns.Drift, LangevinColumns.UnitarityNorm, LangevinColumns.SolveFailure,
                real, imaginary, coarse + real, coarse + imaginary,
            ];
            var random = new Random(1);
            Row RowAt(int number)
            {
                (double largest, double rate) = (LargestDrift(random.NextDouble()), Rate(number) + random.NextDouble() - 0.5);
                var extras = new Extras(names, [largest, Drift(number), Norm(number), (int)SolveFailure.Stalled, rate, 0, rate, 0]);
                var update = new Update(0, new Trajectory(Accepted: true, DeltaH: 0, Distance: 1, Steps));
                return new Row(number, update, 0, new Measurement(1, random.NextDouble(), [], 0, 0, 0) { Extras = extras });
            }

            CrossCheck check = ValueInCheck is { } value
                ? new([4], [new Comparison("x", IsImaginary: false, new Quote(1, 0.01, 50), new Quote(value, 0.01, 50))], Method.Reweighting)
                : null;
            var used = new SamplerWishes { Method = Method.Langevin, Report = new WarmUpReport([]) { CrossCheck = check } };
            return MethodCatalogue.Summarise([], used, [[.. Enumerable.Range(1, Rows).Select(RowAt)]], isEntire: true).Warnings;
        }
    }
}
