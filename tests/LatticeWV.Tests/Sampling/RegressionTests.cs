using LatticeWV.Methods.Pullback;
using LatticeWV.Tuning;
using MathNet.Numerics.Distributions;

namespace LatticeWV.Tests.Sampling;

public class RegressionTests
{
    [Test]
    public void It_finds_the_slope_and_the_variance_that_is_left_and_ignores_rounding()
    {
        var normal = new Normal(new Random(1));
        var tally = new Tally();
        var reading = new Reading("rows");
        for (int row = 0; row < 2000; row++)
        {
            double x = 10 + normal.Sample(), rounding = 1e-16 * normal.Sample();
            tally.Add(reading, Scatter.Of([x, rounding, 3 * x + 0.5 * normal.Sample()]));
        }

        (double[] slopes, double variance) = Regression.Fit([tally.ScatterOf(reading)], prior: [0, 0]);

        Assert.That(slopes[0], Is.EqualTo(3).Within(0.05));
        Assert.That(slopes[1], Is.Zero.Within(1e-6));
        Assert.That(variance, Is.EqualTo(0.25).Within(0.03));
    }
}
