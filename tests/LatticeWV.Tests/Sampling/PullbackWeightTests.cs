using LatticeWV.Analysis;
using LatticeWV.Analysis.Diagnostics;
using LatticeWV.Driver;
using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Methods.Pullback;
using LatticeWV.Models;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Sampling;
using LatticeWV.Validation;
using MathNet.Numerics.Statistics;

namespace LatticeWV.Tests.Sampling;

/// <summary>The weight F of pullback-hmc, with settings that are poor on purpose: warm-up's would hide a fault in it.</summary>
[Parallelizable(ParallelScope.All)]
internal sealed class PullbackWeightTests
{
    private static readonly PullbackSettings Dense =
        new(Metric.Identity, new FlowSchedule(0.08, 1, 2), Probes: null, new Stride(0.15, 6, Stride.UsualJitter));

    private static readonly double[] Logarithm = [0.97, -0.37, 0.12];

    [Test]
    public void The_modulus_of_the_weight_makes_up_for_a_bad_fit()
    {
        var point = ReferencePoint.Named("complex-scalar 8 mass=1;lambda=1;mu=0.5");
        Estimate truth = point.Truths["phi2"];
        var chain = new Frozen(point.Input().Model, Dense with { Fit = [0.15, 0.15, 0.15, 0.15, 0.15] });
        List<Row> rows = chain.Run(20_000);
        static Measurement PhaseAlone(Measurement one) => one with { Weight = one.Weight / one.Weight.Magnitude };

        Estimate right = chain.Summarise(rows)["phi2"].Re;
        Estimate wrong = chain.Summarise([.. rows.Select(row => row with { Measurement = PhaseAlone(row.Measurement!) })])["phi2"].Re;

        Assert.That(right.Error, Is.LessThan(0.002));
        Assert.That(ReferencePoint.Pull(right, truth), Is.InRange(-4, 4));
        Assert.That(Math.Abs(ReferencePoint.Pull(wrong, truth)), Is.GreaterThan(12), "The fit must be bad enough to show.");
    }

    [Test]
    public void With_noisy_probes_the_mean_weight_is_that_of_the_dense_determinant()
    {
        const int Rows = 4000;
        var model = new ComplexScalarModel([4, 4], 0.1, 1, 1);
        PullbackSettings dense = Dense with { Schedule = new FlowSchedule(0.04, 1, 2) };
        Frozen exact = new(model, dense), noisy = new(model, dense with { Probes = Probes(Logarithm, distance: 0) });
        exact.Run(10);
        noisy.Chain.X.Scatter(exact.Whole());
        Complex truth = exact.Transition.Measure(exact.Chain, default).Weight;
        RandomStream[] streams = [.. Enumerable.Range(0, Rows).Select(row => new RandomStream(1, 0, row))];

        double[] ratios = [.. streams.Select(random => (noisy.Transition.Measure(noisy.Chain, random).Weight / truth).Real)];
        double correction = streams[..300].Average(random => noisy.Transition.Determinant.SampleNoise(random).Square.Real / 2);

        double error = ratios.StandardDeviation() / Math.Sqrt(Rows);
        Assert.That(Math.Abs(correction), Is.GreaterThan(8 * error), "Leaving it out, or doubling it, must show.");
        Assert.That(ratios.Average(), Is.EqualTo(1).Within(4 * error));
    }

    // Without a polynomial the whole logarithm is left to the remainder's one probe, whose noise F does not correct.
    [Test]
    public void Noise_that_varies_with_an_observable_gets_a_warning()
    {
        string? WarningWith(double[] polynomial)
        {
            var settings = new PullbackSettings(Metric.Identity, new(0.16, 1, 2), Probes(polynomial, distance: 1), Dense.Stride with { Steps = 10 });
            var chain = new Frozen(new Pair(), settings);
            Summary summary = chain.Summarise(chain.Run(10_000));
            return summary.Warnings.FirstOrDefault(warning => warning.Problem == Problem.JacobianBias)?.ToString();
        }

        Assert.That(WarningWith(Logarithm), Is.Null);
        Assert.That(WarningWith([0]), Does.Contain("a longer sampler.log_polynomial"));
    }

    // The logarithm has so many steps that only noise is left.
    private static ProbePlan Probes(double[] polynomial, int distance) =>
        new(polynomial, new ProbeLevel(new ProbePattern(Colours: null, distance), [0]), RemainderMeans: [0], LogSteps: 8);

    // The element of E between its two sites is proportional to their sum.
    private sealed class Pair : LocalModel
    {
        public override IReadOnlyList<int> Extents => [2];

        public override bool IsEntire => true;

        public override void Action<T>(Site<T> x, ActionTerms<T> action) =>
            action.Add("all", x[0] * x[0] * (0.5 + 0.4 * T.I * x.Forward(0)[0]));

        public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.Mean("sum2", T.Pow(x[0] + x.Forward(0)[0], 2));
    }

    private sealed class Frozen
    {
        private const int Thermalisation = 50;

        private readonly Sampler _sampler;
        private readonly PullbackSettings _settings;

        public Frozen(Model model, PullbackSettings settings)
        {
            (_sampler, _settings) = (new Sampler(model, model.CreateLattice(), seed: 1), settings);
            Chain = _sampler.NewChain(0);
            _sampler.Configure(settings);
            for (int i = 0; i < Thermalisation; i++)
            {
                _sampler.Advance(Chain, slack: i < Thermalisation / 2 ? 1 : 0);
            }
        }

        public ChainState Chain { get; }

        public PullbackTransition Transition => (PullbackTransition)_sampler.Transition;

        public Complex[] Whole()
        {
            var whole = new Complex[_sampler.Model.Variables];
            Chain.X.Gather(whole);
            return whole;
        }

        public List<Row> Run(int rows) =>
            [.. Enumerable.Range(1, rows).Select(number => new Row(number, _sampler.Advance(Chain), 0, _sampler.Measure(Chain)))];

        public Summary Summarise(List<Row> rows) =>
            MethodCatalogue.Summarise(_sampler.Model.Observables, _settings.SpellOut(new SamplerWishes()), [rows], _sampler.Model.IsEntire);
    }
}
