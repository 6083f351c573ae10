using LatticeWV.Tuning;

namespace LatticeWV.Tests.Sampling;

/// <summary>The step size that ten rounds of 200 steps give, where only failed steps limit it.</summary>
public class PacingTests
{
    private const int Rounds = 10, Steps = 200;

    // 2% of the steps fail at a size of 0.2.
    private static double FailureRate(double size) => 0.02 * Math.Pow(size / 0.2, 3);

    [Test]
    public void Steady_failures_end_at_two_percent([Values(0.05, 0.2, 0.6)] double first) =>
        Assert.That(FailureRate(Tune(first, (_, size) => FailureRate(size))), Is.EqualTo(0.02).Within(0.002));

    [Test]
    public void Failures_that_come_in_bursts_count_in_full([Range(0, 2)] int phase) =>
        Assert.That(FailureRate(Tune(0.2, (round, size) => round % 3 == phase ? 3 * FailureRate(size) : 0)), Is.InRange(0.005, 0.04));

    [Test]
    public void A_bad_start_is_forgotten() =>
        Assert.That(Tune(0.2, (round, size) => round == 0 ? 0.3 : FailureRate(size)), Is.InRange(0.1, 0.2));

    private static double Tune(double first, Func<int, double, double> failureRate)
    {
        var pacing = new Pacing(first, Length: 1);
        for (int round = 0; round < Rounds; round++)
        {
            double failed = Steps * Math.Min(1, failureRate(round, pacing.Size));
            pacing = pacing.Learn(new Moments(Steps, failed, failed), largest: 1);
        }

        return pacing.Size;
    }
}
