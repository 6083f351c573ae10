using LatticeWV.Models;
using LatticeWV.Models.Stephanov;
using LatticeWV.Models.Thirring;
using MathNet.Numerics;

namespace LatticeWV.Tests.Models;

[Parallelizable]
internal sealed class FermionTests
{
    [Test]
    public void Thirring_is_the_action_of_its_Dirac_matrix([Values(2, 4, 6, 16)] int slices, [Values(1, -0.2)] double mass) =>
        AssertSameAction(new ThirringModel(slices, mass, 0.4, 0.7), new DefinedThirring(slices, mass, 0.4, 0.7));

    [Test]
    public void Stephanov_is_the_action_of_its_Dirac_matrix([Values(1, 2, 3, 6, 7, 13)] int n, [Values(0, 0.3)] double mass) =>
        AssertSameAction(new StephanovModel(n, mass, 0.6), new DefinedStephanov(n, mass, 0.6));

    [TestCase(2, 0.5, 0.3, 0.6)]
    [TestCase(4, 1, 0.5, 1.3)]
    public void Thirring_integrates_to_its_closed_form(int slices, double mass, double g2, double mu)
    {
        // The trapezoid rule converges exponentially on a periodic function.
        double[] nodes = Generate.LinearSpaced(13, 0.1, 0.1 + Math.Tau)[..^1];
        Complex[] found = new Probe(new ThirringModel(slices, mass, g2, mu)).Integrate(nodes, [.. nodes.Select(_ => 1.0)]);

        AssertDerivativesOf(found, slices, mass, mu, (m, potential) =>
            Math.Pow(SpecialFunctions.BesselI1(0.5 / g2), slices) * Math.Cosh(slices * potential) + Math.Pow(SpecialFunctions.BesselI0(0.5 / g2), slices) * Math.Cosh(slices * Math.Asinh(m)));
    }

    [TestCase(1, 0.3, 0.9)]
    [TestCase(2, 0.004, 0.6)]
    [TestCase(2, 0.4, 0.8)]
    public void Stephanov_integrates_to_its_closed_form(int n, double mass, double mu)
    {
        // The determinant is quadratic in each variable, so two Gauss-Hermite nodes are exact.
        double node = Math.Sqrt(0.5 / n);
        Complex[] found = new Probe(new StephanovModel(n, mass, mu)).Integrate([-node, node], [1, 1]);

        AssertDerivativesOf(found, 2 * n, mass, mu, (m, potential) => Math.Exp(n * potential * potential) * Enumerable.Range(0, n + 1).Sum(j =>
            SpecialFunctions.Binomial(n, j) * Math.Pow(-potential * potential, n - j) * SpecialFunctions.Factorial(j) / Math.Pow(n, j) * Laguerre(j, -n * m * m)));

        static double Laguerre(int j, double x) => Enumerable.Range(0, j + 1).Sum(k => SpecialFunctions.Binomial(j, k) * Math.Pow(-x, k) / SpecialFunctions.Factorial(k));
    }

    [Test]
    public void A_zero_of_the_determinant_gives_no_finite_result_and_no_exception()
    {
        var probe = new Probe(new StephanovModel(3, 0.5, 0.5));
        var origin = new Complex[18];

        Assert.That(probe.Gradient(origin).Concat(probe.HessianTimes(origin, probe.Random(1))).Append(probe.Value(origin)).Select(Complex.IsFinite), Is.All.False);
    }

    [Test]
    public void Bad_parameters_are_named()
    {
        Assert.That(() => new ThirringModel(7, 1, 0.5, 0), Throws.ArgumentException.With.Property("ParamName").EqualTo("slices"));
        Assert.That(() => new ThirringModel(8, 1, 0, 0), Throws.ArgumentException.With.Property("ParamName").EqualTo("g2"));
        Assert.That(() => new StephanovModel(4, double.NaN, 0), Throws.ArgumentException.With.Property("ParamName").EqualTo("mass"));
    }

    private static void AssertSameAction(Model model, Model definition)
    {
        Probe fast = new(model), slow = new(definition);
        Complex[] z = fast.Random(5), v = fast.Random(6);

        Assert.That(Probe.Distance([Complex.Exp(fast.Value(z) - slow.Value(z))], [1]), Is.LessThan(1e-10));
        Assert.That(Probe.Distance(fast.Gradient(z), slow.Gradient(z)), Is.LessThan(1e-10));
        Assert.That(Probe.Distance(fast.HessianTimes(z, v), slow.HessianTimes(z, v)), Is.LessThan(1e-10));
    }

    private static void AssertDerivativesOf(Complex[] found, int size, double mass, double mu, Func<double, double, double> partition)
    {
        const double Step = 1e-5;
        double density = Math.Log(partition(mass, mu + Step) / partition(mass, mu - Step)) / (2 * Step * size);
        double condensate = Math.Log(partition(mass + Step, mu) / partition(mass - Step, mu)) / (2 * Step * size);
        Assert.That(Probe.Distance(found, [density, condensate]), Is.LessThan(1e-7));
    }
}
