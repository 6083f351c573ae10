using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Models.Thirring;
using LatticeWV.Runs.Input;
using LatticeWV.Sampling;

namespace LatticeWV.Tests.Sampling;

[Parallelizable]
public class MetricTests
{
    public static readonly double[] Root = [0.28, 0.17, 0.11];

    private const string Input = "[model]\nname = 'complex-scalar'\nextents = [8, 8]\nmass = 0.1\nlambda = 1\nmu = 0.8\n[sampler]\n";

    [TestCase(new[] { 7 }, 1)]
    [TestCase(new[] { 5, 3 }, 3)]
    [TestCase(new[] { 96, 64 }, 2)]
    [TestCase(new[] { 6, 16 }, 3)]
    [TestCase(new[] { 2, 32 }, 1)]
    [TestCase(new[] { 4, 2, 3 }, 5)]
    [TestCase(new[] { 4, 4, 3, 2 }, 4)]
    public void A_polynomial_multiplies_a_plane_wave_by_its_value(int[] extents, int components)
    {
        var decomposition = Decomposition.Whole(extents);
        var lattice = new Lattice(decomposition, components, SoloCommunicator.Instance, hasNeighbours: true);
        var metric = new Metric(Root, [.. extents.Select((_, direction) => 1.0 + direction)]);
        double[] shares = metric.Shares(extents.Length), k = [.. extents.Select(extent => Math.Tau / extent)];
        Field wave = lattice.NewField(), image = lattice.NewField(), expected = lattice.NewField();
        wave.CopyFrom([.. Enumerable.Range(0, (int)lattice.Variables).Select(Value)]);
        double square = Math.Pow(metric.RootAt(shares.Zip(k, (share, one) => share * Math.Cos(one)).Sum()), 2);
        var polynomial = new HoppingPolynomial(lattice, metric.Square, shares);

        foreach (bool isReal in (bool[])[false, true])
        {
            image.Set(wave);
            polynomial.Apply(wave, image, scale: 3, [0.5], [image], isReal);
            expected.Set(3 * square + 0.5, wave);
            if (isReal)
            {
                expected.SetRealPart(expected);
            }

            Assert.That(image.DistanceTo(expected), Is.LessThan(1e-13 * wave.Norm()));
            image.Set(wave);
            polynomial.ApplyRoughly(wave, image, scale: 3, [0.5], [image], isReal);
            Assert.That(image.DistanceTo(expected), Is.LessThan(1e-6 * wave.Norm()));
        }

        Complex Value(int index) => Complex.FromPolarCoordinates(
            1 + index / lattice.Volume, k.Select((one, direction) => one * lattice.Box.Coordinate(index, direction)).Sum());
    }

    [Test]
    public void Momenta_have_the_energy_of_the_metric()
    {
        Lattice lattice = new ComplexScalarModel([6, 5], 1, 1, 0).CreateLattice();
        var geometry = new MetricGeometry(lattice, new Metric(Root));
        Field pi = lattice.NewField(), white = lattice.NewField();
        geometry.DrawMomentum(default, pi);
        default(RandomStream).FillGaussian(white);
        Assert.That(geometry.Dot(pi, pi), Is.EqualTo(white.Dot(white)).Within(1e-9));
    }

    [Test]
    public void The_tuned_metric_inverts_the_free_Hessian()
    {
        var model = new ComplexScalarModel([8, 8], mass: 1, lambda: 0, mu: 0);
        var given = new SamplerWishes { FlowTime = [0.1], Metric = MetricWish.Auto };
        Metric metric = MetricWish.Of(new Rig(model, given).Settings);
        // The Hessian is 2 (m² + 4 − 4u). The metric is fitted up to the longest wave, and must not drive the zero mode too fast.
        double Rate(double u) => 2 * (5 - 4 * u) * Math.Pow(metric.RootAt(u), 2);
        Assert.That(((double[])[-1, 0, 0.5, Math.Cos(Math.Tau / 8)]).Select(Rate), Is.All.InRange(0.7, 1.3));
        Assert.That(Rate(1), Is.InRange(0.5, 1.3));
    }

    [Test]
    public void A_given_flow_time_or_step_size_means_the_papers_flow()
    {
        static MetricWish Tuned(SamplerWishes given) => new Rig(new ComplexScalarModel([8, 8], 0.1, 1, 0.5), given).Settings.Metric;
        Assert.That(Tuned(new SamplerWishes { FlowTime = [0.05] }), Is.Null);
        Assert.That(Tuned(new SamplerWishes { Method = Method.GtHmc, StepSize = 0.1 }), Is.Null);
        Assert.That(Tuned(new SamplerWishes { Method = Method.GtHmc }).Root, Has.Count.GreaterThan(1));
    }

    [Test]
    public void An_action_that_is_not_local_keeps_the_identity() => Assert.That(
        new Rig(new ThirringModel(4, 1, 0.5, 1), new SamplerWishes { FlowTime = [0.05], Metric = MetricWish.Auto }).Settings.Metric.IsIdentity);

    [Test]
    public void A_metric_is_written_as_it_was_read([Values("\"auto\"", "\"identity\"", "[0.3, 0.1]", "0.5")] string metric) =>
        Assert.That(InputFile.Write(InputFile.Parse($"{Input}metric = {metric}")), Does.Contain($"metric = {metric}\n"));

    [TestCase("metric = 'flat'", "sampler.metric: must be \"auto\", \"identity\"")]
    [TestCase("metric = [0.1, 0.3]", "above zero")]
    [TestCase("metric = [1,0,0,0,0,0,0,0,0,0,0,0,0,0]", "at most 13")]
    [TestCase("metric = [0.3, 0.1]\nmetric_weights = [1, 2, 3]", "2 directions")]
    [TestCase("method = 'pullback-hmc'\nflow_time = 0", "above 0")]
    [TestCase("method = 'pullback-hmc'\nfit = [1, 2]", "belongs to one map")]
    [TestCase("method = 'pullback-hmc'\nflow_time = 1\nback_steps = 1\nflow_steps = 1\nfit = [1, 2, 3]", "18 numbers")]
    [TestCase("method = 'pullback-hmc'\nlog_polynomial = [1, 2]\nlog_steps = 2", "more than the degree")]
    public void A_bad_setting_is_named(string keys, string cause) =>
        Assert.That(() => InputFile.Parse(Input + keys), Throws.TypeOf<BadInputException>().With.Message.Contains(cause));
}
