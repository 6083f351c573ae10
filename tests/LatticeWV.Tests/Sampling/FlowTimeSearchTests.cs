using LatticeWV.Tuning;

namespace LatticeWV.Tests.Sampling;

/// <summary>The search on made-up curves of σ², in units of the inverse curvature. A surface costs 1 + 4t.</summary>
public class FlowTimeSearchTests
{
    private const double Target = 0.25;

    [Test]
    public void It_stops_near_the_target([Values(0.5, 8, 64, 1e4)] double atZero, [Values(2, 4)] double decay)
    {
        double Variance(double t) => atZero * Math.Exp(-decay * t);
        (double t, int surveys) = Search(Variance);
        Assert.That(Variance(t), Is.InRange(Target / 2, 2 * Target));
        Assert.That(surveys, Is.LessThan(10));
    }

    [Test]
    public void It_does_not_chase_a_floor() => Assert.That(Search(t => 2 + 50 * Math.Exp(-4 * t)).T, Is.InRange(1, 2.5));

    [Test]
    public void It_comes_back_where_the_flow_spoils_the_phase() =>
        Assert.That(Search(t => 1.5 * Math.Exp(-4 * t) + 8 * Math.Pow(t, 3)).T, Is.InRange(0.15, 0.4));

    [Test]
    public void It_goes_on_while_the_phase_is_unresolved() =>
        Assert.That(Search(t => Math.Min(3, 400 * Math.Exp(-2 * t)), isResolved: variance => variance < 3).T, Is.InRange(3.2, 4.2));

    [Test]
    public void It_stays_below_surfaces_that_fail() => Assert.That(Search(t => t < 1 ? 100 * Math.Exp(-2 * t) : double.NaN).T, Is.InRange(0.7, 1));

    [Test]
    public void It_gives_the_first_surface_if_no_other_is_usable() => Assert.That(Search(t => t == 0 ? 5 : double.NaN).T, Is.Zero);

    private static (double T, int Surveys) Search(Func<double, double> variance, Func<double, bool> isResolved = null)
    {
        List<Survey> tried = [];
        for ((double t, bool isFinal) = (0, false); tried.Count < 50; (t, isFinal) = FlowTimeSearch.Next(tried, unit: 1))
        {
            if (isFinal)
            {
                return (t, tried.Count);
            }

            tried.Add(double.IsNaN(variance(t))
                ? Survey.Unusable(t)
                : new Survey(t, StepSize: 1, variance(t), isResolved?.Invoke(variance(t)) ?? true, Cost: 1 + 4 * t) { Target = Target });
        }

        throw new AssertionException("The search does not end.");
    }
}
