using LatticeWV.Analysis;
using LatticeWV.Driver;
using LatticeWV.Lattices;
using LatticeWV.Methods.Pullback;
using LatticeWV.Models;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Models.Thirring;
using LatticeWV.Mpi;
using LatticeWV.Sampling;
using LatticeWV.Tests.Execution;
using LatticeWV.Tests.Processes;
using LatticeWV.Tuning;
using LatticeWV.Validation;
using MathNet.Numerics.Statistics;

namespace LatticeWV.Tests.Sampling;

[Parallelizable(ParallelScope.All)]
public class PullbackTests
{
    private static readonly SamplerWishes Untuned = new() { Method = Method.PullbackHmc };

    private static readonly SamplerWishes Given = Untuned with
    {
        FlowTime = [1.2],
        Metric = new MetricWish(MetricTests.Root),
        BackSteps = 3,
        FlowSteps = 3,
        StepSize = 0.1,
        Steps = 4,
    };

    private static readonly object[][] Maps =
    [
        [new ComplexScalarModel([5, 3], 0.1, 1, 1), Given],
        [new ComplexScalarModel([4, 2, 3], 1, 1, 1), Given with { Metric = null, FlowTime = [0.05] }],
        [new ThirringModel(4, 1, 0.2, 1), Given with { Metric = null, FlowTime = [0.1] }],
    ];

    [TestCaseSource(nameof(Maps))]
    public void The_force_and_the_Jacobian_are_those_of_differences(Model model, object given)
    {
        const double Step = 1e-5;
        var rig = new Rig(model, (SamplerWishes)given);
        int sums = TransitionOf(rig).Surface.Sums.Count;
        rig.Configure(rig.Settings with { Fit = [.. Enumerable.Range(0, sums).Select(i => 0.1 * Math.Sin(i))] });
        PullbackTransition pullback = TransitionOf(rig);
        Field v = rig.Lattice.NewField(), x = rig.Lattice.NewField();
        default(RandomStream).FillGaussian(v);
        v.SetRealPart(v);
        (double Potential, Field Z) At(double shift)
        {
            x.SetSum([1, shift], [rig.Chain.X, v]);
            Assert.That(pullback.Surface.MoveTo(x, 0));
            return (pullback.Surface.Potential, rig.Copy(pullback.Map.Z));
        }

        var (ahead, behind, _) = (At(Step), At(-Step), At(0));

        double slope = pullback.Surface.Frame.Geometry.Dot(v, pullback.Surface.Gradient);
        Assert.That(slope, Is.EqualTo((ahead.Potential - behind.Potential) / (2 * Step)).Within(1e-4).Percent);
        ahead.Z.SetSum([0.5 / Step, -0.5 / Step], [ahead.Z, behind.Z]);
        pullback.Map.Push(v, v);
        Assert.That(v.DistanceTo(ahead.Z), Is.LessThan(1e-7 * v.Norm()));
    }

    [Test]
    public void A_complex_vector_is_pushed_as_its_two_parts_are([Values] bool isBuiltIn)
    {
        var rig = new Rig(isBuiltIn ? new ComplexScalarModel([6, 8], 0.1, 1, 1) : new Scalar([6, 8], 0.1, 1, 1), Given with { Fit = [0] });
        PullbackMap map = TransitionOf(rig).Map;
        (Field w, Field image, Field imaginary) = (rig.Lattice.NewField(), rig.Lattice.NewField(), rig.Lattice.NewField());
        default(RandomStream).FillGaussian(w);
        map.Trace(rig.Chain.X);
        map.PushComplex(w, image);
        w.Split(w, imaginary);
        map.Push(w, w);
        map.Push(imaginary, imaginary);
        w.Add(Complex.ImaginaryOne, imaginary);
        Assert.That(image.DistanceTo(w), Is.LessThan(1e-6 * w.Norm()));
    }

    [TestCase(new[] { 12, 8 }, 3)]
    [TestCase(new[] { 7, 11 }, 2)]
    [TestCase(new[] { 4, 4, 4 }, 1)]
    public void The_probed_determinant_is_the_dense_one_within_the_noise_that_it_reports(int[] extents, int distance)
    {
        const int Rows = 150;
        var rig = new Rig(new ComplexScalarModel(extents, 0.1, 1, 1), Given with { ProbeDistance = distance }, warmUp: 10);
        PullbackTransition pullback = TransitionOf(rig);
        IDeterminant probed = pullback.Determinant;
        pullback.Map.Trace(rig.Chain.X);
        Complex dense = new DenseLogDeterminant(pullback.Map).Measure(default).Value;
        RandomStream[] streams = [.. Enumerable.Range(0, Rows).Select(row => new RandomStream(1, 0, row))];

        Complex[] errors = [.. streams.Select(random => probed.Measure(random).Value - dense)];
        double reported = streams.Average(random => (probed.SampleNoise(random) + probed.SampleRemainderNoise(random.Skip(1))).Variance);

        double[] real = [.. errors.Select(error => error.Real)];
        double[] angle = [.. errors.Select(error => Math.IEEERemainder(error.Imaginary, Math.Tau))];
        foreach (double[] part in (double[][])[real, angle])
        {
            double errorOfMean = part.StandardDeviation() / Math.Sqrt(Rows);
            Assert.That(errorOfMean, Is.LessThan(0.04));
            Assert.That(part.Mean(), Is.EqualTo(0).Within(4 * errorOfMean));
        }

        Assert.That(dense.Real, Is.GreaterThan(5));
        // So many rows give a variance to 12%.
        Assert.That(reported / (real.Variance() + angle.Variance()), Is.InRange(0.65, 1.5));
    }

    [TestCase(new[] { 32, 32 }, 16, 13)]
    [TestCase(new[] { 4, 4, 4, 4 }, 8, 2)]
    [TestCase(new[] { 18, 10 }, 5, 1)]
    public void Sublattices_have_equal_colours_that_lie_far_apart(int[] extents, int colours, int leastSquareDistance)
    {
        var box = new Box(new int[extents.Length], extents);
        LatticeWV.Flows.Colouring colouring = Sublattices.Of(extents).With(colours);
        int[][] sites = [.. Enumerable.Range(0, (int)box.Volume).GroupBy(site => colouring.Of(box, site)).Select(group => group.ToArray())];
        int Steps(int site, int direction) => Math.Min(box.Coordinate(site, direction), extents[direction] - box.Coordinate(site, direction));
        Assert.That(sites.Select(colour => colour.Length), Has.Exactly(colours).Items.And.All.EqualTo(box.Volume / colours));
        Assert.That(
            sites[0].Skip(1).Min(site => extents.Select((_, direction) => Math.Pow(Steps(site, direction), 2)).Sum()),
            Is.AtLeast(leastSquareDistance));
    }

    [TestCase(null, 64)]
    [TestCase(2.0, 121)]
    public void Stretched_sublattices_keep_their_sites_farther_apart_in_time(double? stretch, int leastSquareDistance)
    {
        const int Side = 64, Colours = 64;
        var box = new Box([0, 0], [Side, Side]);
        LatticeWV.Flows.Colouring colouring = ProbePattern.Of(new SamplerWishes { ProbeColours = Colours, ProbeStretch = stretch }).Value.On(box.Size);
        int Steps(int site, int direction) => Math.Min(box.Coordinate(site, direction), Side - box.Coordinate(site, direction));
        int[] sameColour = [.. Enumerable.Range(1, Side * Side - 1).Where(site => colouring.Of(box, site) == colouring.Of(box, 0))];
        Assert.That(sameColour, Has.Length.EqualTo(Side * Side / Colours - 1));
        Assert.That(sameColour.Min(site => Math.Pow(Steps(site, 0), 2) + Math.Pow((stretch ?? 1) * Steps(site, 1), 2)), Is.AtLeast(leastSquareDistance));
    }

    [TestCase("complex-scalar 8x8 mass=0.1;lambda=1;mu=0.8", 3000, 0.0012, "probing")]
    [TestCase("complex-scalar 4x4 mass=0.1;lambda=1;mu=1", 4000, 0.013, "dense")]
    [TestCase("thirring 8 mass=1;g2=0.1666666666666667;mu=1.3", 12_000, 0.005, "dense")]
    public void Estimates_agree_with_the_table(string name, int rows, double largestDensityError, string phase)
    {
        var point = ReferencePoint.Named(name);
        Model model = point.Input([]).Model;
        var rig = new Rig(model, Untuned with { Phase = Enum.Parse<PhaseMethod>(phase, ignoreCase: true) }, warmUp: 300);
        Summary summary = MethodCatalogue.Summarise(model.Observables, rig.Settings, [rig.Run(rows)], model.IsEntire);
        ReferenceTests.AssertAgreement(point, summary, largestDensityError);
    }

    // The last lattice is too large for copies, and stays decomposed.
    [TestCase(new[] { 7, 6 }, new[] { 3, 1 })]
    [TestCase(new[] { 4, 3, 4 }, new[] { 1, 2, 2 })]
    [TestCase(new[] { 160, 104 }, new[] { 2, 1 })]
    public void Workers_follow_the_chain_of_one(int[] extents, int[] grid)
    {
        var model = new ComplexScalarModel(extents, 0.5, 1, 0.7);
        SamplerWishes settings = Given with { FlowTime = [0.4], BackSteps = 1, FlowSteps = 1, ProbeDistance = 1, FitOffset = 0 };
        settings = settings with { LogPolynomial = [0.9, -0.2], LogSteps = 4, ProbeMeans = [0.01], RemainderMeans = [0.002] };
        Complex[] Outcome(ICommunicator? team)
        {
            var rig = new Rig(model, settings, communicator: team, grid: team is null ? null : grid);
            Row row = rig.Run(1)[0];
            return [row.Update.Trajectory.DeltaH, Complex.Log(row.Measurement!.Weight), .. rig.Whole(rig.Chain.X)];
        }

        Complex[] alone = Outcome(null);
        int workers = (int)Box.VolumeOf(grid);
        Job.Alone.Run(workers, workers, worker =>
            Assert.That(Outcome(worker.Team).Zip(alone, (a, b) => Complex.Abs(a - b)).Max(), Is.LessThan(1e-7)));
    }

    [Test, NonParallelizable]
    public void A_run_on_two_ranks_resumes_to_the_bit_and_has_a_report()
    {
        using var bench = new Workbench(
            "[model]\nname = 'complex-scalar'\nextents = [12, 8]\nmass = 0.1\nlambda = 1\nmu = 0.8\n"
            + "[sampler]\nmethod = 'pullback-hmc'\nsteps = 10\n[run]\nwarmup = 0\ntrajectories = 12\n");
        Launch ranks = Launch.OpenMpi(2);
        bench.Run(ranks, "whole").Succeeded();
        bench.Run(ranks, "parts", "run.trajectories=5").Succeeded();
        bench.Run(ranks, "parts").Succeeded();

        Assert.That(bench.Rows("parts", 0), Has.Length.EqualTo(12).And.EqualTo(bench.Rows("whole", 0)));
        Assert.That(bench.Summary("parts").GetProperty("pullback").GetProperty("probe_variance").GetDouble(), Is.Positive);
        Launch.Alone.Run("report", bench["parts"].Root).Succeeded();
    }

    [TestCase(new[] { 64, 64 }, new[] { 16, 16 })]
    [TestCase(new[] { 8, 8, 8, 8 }, new[] { 4, 4, 4, 4 })]
    [TestCase(new[] { 200, 5 }, new[] { 40, 5 })]
    [TestCase(new[] { 24, 24 }, null)]
    public void A_miniature_keeps_the_short_directions(int[] extents, int[]? expected) =>
        Assert.That(Miniature.Of(new ComplexScalarModel(extents, 1, 1, 1))?.Extents, Is.EqualTo(expected));

    [TestCase(new[] { 128, 128 }, new[] { 64, 64 })]
    [TestCase(new[] { 96, 96 }, null)]
    [TestCase(new[] { 32, 32, 32, 32 }, null)]
    public void A_second_miniature_saves_much_and_fits_one_worker(int[] extents, int[]? expected) =>
        Assert.That(Miniature.WithSlowWaves(new ComplexScalarModel(extents, 1, 1, 1))?.Extents, Is.EqualTo(expected));

    [Test]
    public void A_map_from_two_miniatures_suits_the_large_lattice()
    {
        var model = new ComplexScalarModel([2400], 1, 1, 0.2);
        Complex[] weights = [.. new Rig(model, Untuned, warmUp: 100).Run(40).Select(row => row.Measurement!.Weight)];
        Assert.That(Miniature.WithSlowWaves(model)?.Extents, Is.EqualTo((int[])[800]));
        Assert.That(weights.Select(weight => Math.Log(weight.Magnitude)).Variance(), Is.LessThan(0.5));
        Assert.That(weights.Aggregate(Complex.Add).Magnitude, Is.GreaterThan(0.7 * weights.Sum(weight => weight.Magnitude)));
    }

    [Test, Explicit, Category("Slow")]
    public void A_team_finds_the_map_of_one_worker_on_a_miniature_and_its_J_fits_the_large_lattice()
    {
        var model = new ComplexScalarModel([28, 28], 1, 1, 0.5);
        var alone = new Rig(model, Untuned, warmUp: 20);
        Assert.That(alone.Run(40).Select(row => Math.Log(row.Measurement!.Weight.Magnitude)).Variance(), Is.LessThan(0.5));

        Job.Alone.Run(2, 2, worker =>
        {
            SamplerWishes shared = new Rig(model, Untuned, warmUp: 20, communicator: worker.Team).Settings;
            Assert.That(shared.FlowTime, Is.EqualTo(alone.Settings.FlowTime).Within(10).Percent);
        });
    }

    [Test]
    public void Starts_that_cannot_be_put_on_the_map_at_once_reach_it_gradually()
    {
        var metric = new MetricWish([0.285, 0.08, 0.023, 0.14, 0.131]);
        SamplerWishes steep = Untuned with { FlowTime = [1.6], BackSteps = 2, FlowSteps = 3, Metric = metric, Starts = 4 };
        Assert.That(new Rig(new ComplexScalarModel([24, 24], 0.1, 1, 1), steep, warmUp: 30).Settings.Starts, Is.InRange(2, 3));
    }

    [Test]
    public void A_map_that_overflows_leaves_no_polynomial()
    {
        var rig = new Rig(new ComplexScalarModel([4, 4], 1, 1, 1), Given with { ProbeDistance = 0 });
        rig.Configure(rig.Settings with { FlowTime = [3], BackSteps = 1, FlowSteps = 1, Fit = [0] });
        rig.Chain.X.Set(5, rig.Chain.X);
        var tally = new Tally();

        new LogarithmMeter().Read(new Sighting(rig.Sampler, rig.Chain, progress: 0), tally);

        Assert.That(LogarithmMeter.Polynomial(tally, degree: 3), Is.Null);
    }

    private static PullbackTransition TransitionOf(Rig rig) => (PullbackTransition)rig.Sampler.Transition;
}
