using LatticeWV.Analysis;
using LatticeWV.Models.RealTime;
using LatticeWV.Runs.Input;
using LatticeWV.Sampling;
using LatticeWV.Validation;
using MathNet.Numerics.LinearAlgebra;

namespace LatticeWV.Tests.Models;

/// <summary>The built-in local models against exact values, and their rules.</summary>
[Parallelizable(ParallelScope.All)]
internal sealed class LocalPhysicsTests
{
    private const double LargestPull = 4;

    [TestCase("xy 8 beta=1;mu=0.5", Method.Reweighting, 0.03)]
    [TestCase("xy 8 beta=1;mu=0.5", Method.WvHmc, 0.03, Explicit = true, Category = "Slow")]
    [TestCase("gauge 2x2 group=u1;beta=1;theta=3", Method.GtHmc, 0.03, 4000)]
    [TestCase("gauge 2x2 group=u1;beta=1;theta=3", Method.SectorSum, 0.01, 8000)]
    [TestCase("xy 8x4 beta=0.7;mu=0.3", Method.SectorSum, 0.01, 8000)]
    [TestCase("gauge 16x16 group=u1;beta=2;theta=3", Method.Auto, 0.002)]
    [TestCase("gauge 4x4 group=u1;beta=2+1i;theta=0", Method.Reweighting, 0.02)]
    [TestCase("gauge 4x4 group=u1;beta=0+2i;theta=0", Method.PullbackHmc, 0.04, 8000)]
    [TestCase("gauge 4x4 group=su2;beta=1+2i", Method.PullbackHmc, 0.02, 4000)]
    [TestCase("real-time mass=1;lambda=24;a=0.2;beta=0.8;steps=2;thermal_steps=4", Method.Auto, 0.04)]
    [TestCase("real-time mass=1;lambda=1;a=0.2;beta=0.8;steps=8;thermal_steps=4", Method.PullbackHmc, 0.03, 12_000)]
    public void Estimates_agree_with_the_table(string name, Method method, double largestError, int rows = 2000)
    {
        var point = ReferencePoint.Named(name);
        var simulation = new Simulation(point.Input().Model) { Method = method, Warmup = 200, Trajectories = rows, Chains = 1 };

        SimulationResult result = simulation.Run();

        foreach (string observable in result.Observables.Keys)
        {
            // The table leaves out the Polyakov loop, which centre symmetry makes zero.
            double real = observable == "polyakov_loop" ? 0 : point.Truths[observable].Value;
            Estimate imaginary = point.Truths.GetValueOrDefault($"{observable}.im");
            AssertNear(result.Observables[observable], new Complex(real, imaginary.Value), largestError);
        }
    }

    [Test]
    public void The_free_oscillator_of_these_tests_is_that_of_the_table()
    {
        var point = ReferencePoint.Named("real-time mass=1;lambda=0;a=0.2;beta=0.8;steps=4;thermal_steps=4");
        IEnumerable<Complex> table = Enumerable.Range(0, 5)
            .Select(k => new Complex(point.Truths[$"correlator_{k}"].Value, point.Truths[$"correlator_{k}.im"].Value));

        Assert.That(Probe.Distance(FreeCorrelator(squareMass: 1, steps: 4), [.. table]), Is.LessThan(1e-8));
    }

    // These 32 variables would get the accelerated solver in any other model.
    [Test]
    public void The_free_field_in_real_time_is_an_oscillator_for_each_momentum([Values(Method.GtHmc, Method.PullbackHmc)] Method method)
    {
        const int Sites = 4, Steps = 2;
        var model = new RealTimeModel(mass: 2, lambda: 0, a: 0.2, beta: 0.8, Steps, thermalSteps: 4, extents: [Sites])
        {
            MeasuresSpatialMean = true,
        };
        Complex[][] modes = [.. Enumerable.Range(0, Sites).Select(n => FreeCorrelator(4 + 2 - 2 * Math.Cos(Math.Tau * n / Sites), Steps))];

        SimulationResult result = new Simulation(model) { Method = method, Warmup = 200, Trajectories = 2000, Chains = 1 }.Run();

        Assert.That(result.FlowTime, Is.All.GreaterThan(0));
        for (int k = 0; k <= Steps; k++)
        {
            AssertNear(result.Observables[$"correlator_{k}"], modes.Select(mode => mode[k]).Aggregate(Complex.Add) / Sites, 0.02);
            AssertNear(result.Observables[$"mean_correlator_{k}"], modes[0][k] / Sites, 0.01);
        }
    }

    [TestCase("xy", "model.extents=[2,2,2,2,2]", "model.extents: must be 1 to 4 whole numbers")]
    [TestCase("xy", "model.beta=0", "model.beta: must not be 0")]
    [TestCase("xy", "model.beta=1+2i", "model.beta: must be a number")]
    [TestCase("xy", "model.mu=1000", "model.mu: must be a finite number, and so must cosh(mu)")]
    [TestCase("gauge", "model.extents=[8]", "model.extents: must be 2 to 4 whole numbers")]
    [TestCase("gauge", "model.group=so3", "model.group: must be one of \"u1\"")]
    [TestCase("gauge", "model.beta=1+2", "model.beta: must be a complex number")]
    [TestCase("gauge", "model.beta=[1,2,3]", "model.beta: must be a complex number")]
    [TestCase("gauge", "model.beta=1e999i", "model.beta: must be a finite number")]
    [TestCase("gauge", "model.extents=[2,2,2] model.theta=1", "model.theta: must be 0 in more than two dimensions")]
    [TestCase("real-time", "model.thermal_steps=3", "model.thermal_steps: must be even")]
    [TestCase("real-time", "model.a=0", "model.a: must be greater than 0")]
    [TestCase("real-time", "model.lambda=-1", "model.lambda: must be finite and not negative")]
    [TestCase("real-time", "model.mass=0 model.lambda=0", "model.mass: must not be 0 with lambda = 0")]
    [TestCase("real-time", "sampler.method=reweighting", "cannot be reweighting, because this model's real surface cannot be sampled")]
    [TestCase("real-time", "sampler.flow_time=[0,0.1]", "sampler.flow_time: must be above 0")]
    [TestCase("real-time", "sampler.flow_time=[0.02,0.1] sampler.d0=0.02", "sampler.d0: must be less than the lowest flow time")]
    public void A_bad_parameter_is_refused_with_its_cause(string model, string sets, string cause) =>
        Assert.That(() => Read(model, sets.Split(' ')), Throws.TypeOf<BadInputException>().With.Message.Contains(cause));

    [TestCase("2", "2.0")]
    [TestCase("'1+2i'", "\"1.0+2.0i\"")]
    [TestCase("' -1.5e-3 - 2j '", "\"-0.0015-2.0i\"")]
    [TestCase("[1.0, -2]", "\"1.0-2.0i\"")]
    [TestCase("-i", "\"0.0-1.0i\"")]
    [TestCase("12i", "\"0.0+12.0i\"")]
    [TestCase("1e+30+1e-30i", "\"1e+30+1e-30i\"")]
    public void A_complex_number_reads_back_in_one_form(string given, string written)
    {
        RunInput input = Read("gauge", $"model.beta={given}");

        Assert.That(input.ModelKeys["beta"], Is.EqualTo(written));
        Assert.That(InputFile.Parse(InputFile.Write(input)).ModelKeys, Is.EqualTo(input.ModelKeys));
    }

    private static RunInput Read(string model, params string[] sets) =>
        InputFile.Parse(InputFile.Template(BuiltInModels.Find(model)), sets: sets);

    private static void AssertNear(Expectation found, Complex truth, double largestError)
    {
        Assert.That(found.Value.Real, Is.EqualTo(truth.Real).Within(LargestPull * found.RealError));
        Assert.That(found.Value.Imaginary, Is.EqualTo(truth.Imaginary).Within(LargestPull * found.ImaginaryError));
        Assert.That(Math.Max(found.RealError, found.ImaginaryError), Is.LessThan(largestError));
    }

    // ⟨x_k x_0⟩ = (K⁻¹)_k0 for S = x·Kx/2, at a = 0.2 and with four thermal steps of 0.2.
    private static Complex[] FreeCorrelator(double squareMass, int steps)
    {
        Complex[] down = [new(0, -0.2), new(0, -0.2)];
        Complex[] links = [.. Enumerable.Repeat<Complex>(0.2, steps), .. down, .. Enumerable.Repeat<Complex>(-0.2, steps), .. down];
        Matrix<Complex> form = Matrix<Complex>.Build.Dense(links.Length, links.Length);
        foreach ((int j, Complex delta) in links.Index())
        {
            int next = (j + 1) % links.Length;
            Complex hopping = Complex.ImaginaryOne / delta, diagonal = Complex.ImaginaryOne * delta * squareMass / 2 - hopping;
            (form[j, next], form[next, j]) = (hopping, hopping);
            form[j, j] += diagonal;
            form[next, next] += diagonal;
        }

        return [.. form.Inverse().Column(0).Take(steps + 1)];
    }
}
