using LatticeWV.Tuning;

namespace LatticeWV.Tests.Sampling;

/// <summary>On ln cosh(4θ − 4), whose curvature far from the least value says little of the way there.</summary>
public class LineSearchTests
{
    [Test]
    public void It_ends_near_the_least_value_where_Newton_diverges([Values(0.6, 0.7, 0.95, 1.4)] double theta)
    {
        var search = new LineSearch(Trust: 1);
        for (int round = 0; round < 20 && !search.IsOver; round++)
        {
            double descent = -4 * Math.Tanh(4 * theta - 4), newton = descent * Math.Pow(Math.Cosh(4 * theta - 4) / 4, 2);
            search = search.Next([descent], [newton], isSettled: descent * newton < 1e-4);
            theta += search.Move[0];
        }

        Assert.That(search.IsOver);
        Assert.That(theta, Is.EqualTo(1).Within(0.15));
    }
}
