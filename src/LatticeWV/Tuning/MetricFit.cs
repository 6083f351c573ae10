using LatticeWV.Geometries;
using LatticeWV.Tuning.Instruments;
using MathNet.Numerics;

namespace LatticeWV.Tuning;

/// <summary>Finds the metric A ≈ 1/s(k), where s is the rate at which the plain flow stretches a mode.</summary>
internal static class MetricFit
{
    // The Hessian's fluctuations count this much beside its mean. They keep the softest modes from flowing too fast.
    private const double ShareOfFluctuations = 0.5;

    // Rates that differ by less do not repay the metric's passes over the lattice.
    private const double LeastRange = 2.5;

    // Rates that differ by more are not evened out, which would take too high a degree.
    private const double GreatestRange = 100;

    // L is the lowest polynomial that is this close to 1/√s, relatively. Rates need be only about equal.
    private const double Tolerance = 0.15;
    private const int Checkpoints = 33;

    // A direction with hardly any coupling keeps this share of the strongest one's weight.
    private const double LeastWeight = 0.01;

    /// <summary>From the readings of a <see cref="SpectrumMeter"/>.</summary>
    public static Metric Of(Tally tally, IReadOnlyList<int> extents, IReadOnlyList<double>? givenWeights)
    {
        double[][] momenta = SpectrumMeter.Momenta(extents);
        double Size(Reading square) => Math.Sqrt(tally[square].Mean);
        double Rate(int mode) => Size(SpectrumMeter.Kept[mode]) + ShareOfFluctuations * Size(SpectrumMeter.Scattered[mode]);
        double[] rates = [.. momenta.Select((_, mode) => Rate(mode))];

        // With nearest-neighbour couplings s is about linear in each cos k_μ, and its slopes are the weights.
        double Slope(int axis) => (rates[1 + axis] - rates[0]) / Math.Max(1, 1 - Math.Cos(momenta[1 + axis][axis]));
        double[] slopes = [.. extents.Select((_, axis) => Slope(axis))];
        if (!(slopes.Max() > 0) || !rates.All(rate => rate > 0 && double.IsFinite(rate)))
        {
            return Metric.Identity;
        }

        double[] weights = [.. givenWeights ?? slopes.Select(slope => Round.Tidy(Math.Max(slope / slopes.Max(), LeastWeight)))];
        double[] u = [.. momenta.Select(k => k.Zip(weights, (one, weight) => weight * Math.Cos(one)).Sum() / weights.Sum())];
        double[] line = Fit.PolynomialWeighted(u, rates, [.. rates.Select(rate => 1 / (rate * rate))], order: 1);
        double stiffest = line[0] - line[1], softest = Math.Max(line[0] + line[1], stiffest / GreatestRange);
        return stiffest > LeastRange * softest ? new Metric(InverseRoot(softest, stiffest), weights) : Metric.Identity;
    }

    // Interpolation at Chebyshev's nodes, of rising degree.
    private static double[] InverseRoot(double softest, double stiffest)
    {
        double Target(double u) => 1 / Math.Sqrt(double.Lerp(stiffest, softest, (1 + u) / 2));
        for (int degree = 1; ; degree++)
        {
            double[] nodes = [.. Enumerable.Range(0, degree + 1).Select(i => Math.Cos(Math.PI * (i + 0.5) / (degree + 1)))];
            double[] root = [.. Fit.Polynomial(nodes, [.. nodes.Select(Target)], degree).Select(Round.Precise)];
            bool IsClose(double u) => Math.Abs(Polynomial.Evaluate(u, root) / Target(u) - 1) < Tolerance;
            if (degree == Metric.HighestDegree || Generate.LinearSpaced(Checkpoints, -1, 1).All(IsClose))
            {
                return root;
            }
        }
    }
}
