using LatticeWV.Analysis;
using LatticeWV.Derived;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;
using MathNet.Numerics.Statistics;

namespace LatticeWV.Tests.Analysis;

/// <summary>On Fermi functions, whose integral and inverse are known, from smooth ones to jumps.</summary>
[Parallelizable]
internal sealed class ScanCurveTests
{
    [Test]
    public void A_cubic_is_integrated_exactly_on_any_points_and_in_either_direction()
    {
        double[] places = [1, 0, 0.3, 0.3001, 0.5, 1.6, 2.1];
        var curve = new ScanCurve([.. places.Select(x => new CurvePoint(x, new(x * x * x, 0))), new(0.7, Estimate.Unknown)]);
        Assert.That(places.Select(x => curve.Integral(1, x).Value), Is.EqualTo(places.Select(x => (x * x * x * x - 1) / 4)).Within(1e-12));
        Assert.That(curve.Integral(1, 0.7).Value, Is.NaN);
    }

    // Where noise or a jump rules, the error must be right. A smooth curve on a coarse grid may get as much as a jump would.
    [TestCase(0.125, 0.1, 0.005, 0.85)]
    [TestCase(0.125, 0.3, 0.005, 0)]
    [TestCase(0.03, 0.1, 0.0005, 0)]
    [TestCase(0.0001, 0.1, 0.0005, 0.7)]
    public void The_error_of_the_integral_covers_noise_and_quadrature(double width, double step, double noise, double leastPull)
    {
        var random = new Xoshiro256StarStar(1);
        double[] pulls = [.. Enumerable.Range(0, 200).Select(_ =>
        {
            var fermi = new Fermi(0.4 + 0.4 * random.NextDouble(), width, noise, random);
            CurvePoint[] points = fermi.Scan(step);
            Estimate integral = new ScanCurve(points).Integral(0, points[^1].X).Estimate;
            Assert.That(integral.Error, Is.LessThan(step / 3));
            return (integral.Value - fermi.Integral(points[^1].X)) / integral.Error;
        })];
        Assert.That(pulls.RootMeanSquare(), Is.InRange(leastPull, 1.15));
    }

    [TestCase(0.125, 0.3, 0.3)]
    [TestCase(0.125, 1.2, 0.1)]
    [TestCase(0.03, 0.4, 0.8)]
    [TestCase(0.125, 0.6, 0.05)]
    public void A_search_finds_a_level_as_well_as_the_noise_allows(double width, double step, double level)
    {
        const double Noise = 0.003;
        var random = new Xoshiro256StarStar(1);
        (double Pull, double Error)[] found = [.. Enumerable.Range(0, 100).Select(_ =>
        {
            var fermi = new Fermi(0.5 + 0.2 * random.NextDouble(), width, Noise, random);
            Estimate place = LevelSearch.Find(fermi.Scan(step), level, x => fermi.At(x)).Value.Estimate;
            return ((place.Value - fermi.Edge - width * Math.Log(level / (1 - level))) / place.Error, place.Error);
        })];
        double slope = level * (1 - level) / width;
        Assert.That(found.Select(one => one.Pull).RootMeanSquare(), Is.InRange(0.5, 1.2));
        Assert.That(found.Select(one => one.Error).Median(), Is.LessThan(2 * Noise / slope));
    }

    [Test]
    public void A_level_beyond_the_scan_is_not_found() => Assert.That(
        LevelSearch.Find(new Fermi(0.6, 0.1, 0.01, new Xoshiro256StarStar(1)).Scan(0.2), 1, _ => throw new InvalidOperationException()),
        Is.Null);

    private sealed record Fermi(double Edge, double Width, double Noise, Random Random)
    {
        public CurvePoint At(double x) => new(x, new(Normal.Sample(Random, 1 / (1 + Math.Exp((Edge - x) / Width)), Noise), Noise));

        public CurvePoint[] Scan(double step) => [.. Enumerable.Range(0, (int)Math.Round(1.2 / step) + 1).Select(i => At(i * step))];

        public double Integral(double to) => Primitive(to) - Primitive(0);

        private double Primitive(double x) => Math.Max(0, x - Edge) + Width * Math.Log(1 + Math.Exp(-Math.Abs(x - Edge) / Width));
    }
}
