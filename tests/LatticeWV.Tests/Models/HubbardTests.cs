using System.Text.Json;
using LatticeWV.Models.Hubbard;
using LatticeWV.Tests.Processes;
using MathNet.Numerics;

namespace LatticeWV.Tests.Models;

[Parallelizable]
internal sealed class HubbardTests
{
    [Test]
    public void It_gives_the_golden_values()
    {
        using var file = JsonDocument.Parse(File.ReadAllText(Checkout.PathOf("tests/reference/hubbard-golden.json")));
        JsonElement golden = file.RootElement;
        var model = new HubbardModel([2, 2], slices: 3, beta: 0.6, hopping: 1, u: 4, mu: 1.5, alpha: 0.3);
        var probe = new Probe(model);
        Complex[] z = Vector("z"), v = Vector("vector");
        Complex[] observables = [.. model.Observables.Select(one => Number(golden.GetProperty("observables").GetProperty(one.Name)))];

        Assert.That(Probe.Distance([Complex.Exp(probe.Value(z) - Number(golden.GetProperty("action")))], [1]), Is.LessThan(1e-12));
        Assert.That(Probe.Distance(probe.Gradient(z), Vector("gradient")), Is.LessThan(1e-12));
        Assert.That(Probe.Distance(probe.HessianTimes(z, v), Vector("hessian_vector")), Is.LessThan(1e-12));
        Assert.That(Probe.Distance(probe.HessianTimes(z, [v])[0], Vector("hessian_vector")), Is.LessThan(1e-12));
        Assert.That(observables, Has.Length.EqualTo(4));
        Assert.That(Probe.Distance(probe.Observe(z), observables), Is.LessThan(1e-12));

        Complex[] Vector(string name) => [.. golden.GetProperty(name).EnumerateArray().Select(Number)];
        static Complex Number(JsonElement pair) => new(pair[0].GetDouble(), pair[1].GetDouble());
    }

    // The four states of a site have the energies U/4 + μ, −U/4 twice, and U/4 − μ.
    [Test]
    public void One_site_integrates_to_the_atom_at_any_alpha([Values(0, 0.3, 1)] double alpha)
    {
        const double U = 2, Mu = 0.5;
        double[] nodes = Generate.LinearSpaced(41, -10.1, 9.9);
        Complex[] found = new Probe(new HubbardModel([1], 1, 1, 1, U, Mu, alpha)).Integrate(nodes, [.. nodes.Select(_ => 1.0)]);

        double empty = Math.Exp(-U / 4 - Mu), single = 2 * Math.Exp(U / 4), full = Math.Exp(-U / 4 + Mu), sum = empty + single + full;
        Assert.That(Probe.Distance(found, [(single + 2 * full) / sum, full / sum]), Is.LessThan(1e-10));
    }

    [TestCase(6, 1, 1)]
    [TestCase(1, 4, 2)]
    [TestCase(4, 2, 6)]
    public void Without_interaction_it_is_the_free_gas(int nx, int ny, int nz)
    {
        const double Beta = 3, Hopping = 0.8, Mu = 0.6;
        var model = new HubbardModel([nx, ny, nz], 12, Beta, Hopping, 0, Mu, 0.5);
        double[] levels = [.. from x in Band(nx) from y in Band(ny) from z in Band(nz) select x + y + z];

        Complex[] found = new Probe(model).Observe(new Complex[model.Variables]);

        double density = 2 * levels.Average(Filling), kinetic = 2 * levels.Average(e => e * Filling(e));
        Assert.That(Probe.Distance(found[..3], [density, density * density / 4, kinetic]), Is.LessThan(1e-10));

        static double Filling(double energy) => 1 / (1 + Math.Exp(Beta * (energy - Mu)));
        static IEnumerable<double> Band(int n) =>
            Enumerable.Range(0, n).Select(k => n == 1 ? 0 : -2 * Hopping * Math.Cos(Math.Tau * k / n));
    }

    [Test]
    public void At_half_filling_the_weight_is_positive()
    {
        var probe = new Probe(new HubbardModel([4, 2], 10, 3, 1, 6, 0, 0.4));
        Complex[] x = [.. probe.Random(1, size: 1).Select(z => new Complex(z.Real, 0))];

        Assert.That(Math.IEEERemainder(probe.Value(x).Imaginary, Math.Tau), Is.Zero.Within(1e-9));
    }

    [TestCase("extents", new[] { 0, 4 }, 10, 2, 4, 0.1)]
    [TestCase("extents", new[] { 2, 2, 2, 2 }, 10, 2, 4, 0.1)]
    [TestCase("extents", new[] { 64, 64 }, 10, 2, 4, 0.1)]
    [TestCase("slices", new[] { 4 }, 0, 2, 4, 0.1)]
    [TestCase("slices", new[] { 4 }, 2, 100, 4, 0.1)]
    [TestCase("beta", new[] { 4 }, 10, 0, 4, 0.1)]
    [TestCase("u", new[] { 4 }, 10, 2, -4, 0.1)]
    [TestCase("alpha", new[] { 4 }, 10, 2, 4, 1.1)]
    public void A_bad_parameter_is_named(string name, int[] extents, int slices, double beta, double u, double alpha) => Assert.That(
        () => new HubbardModel(extents, slices, beta, 1, u, 1, alpha),
        Throws.ArgumentException.With.Property("ParamName").EqualTo(name));
}
