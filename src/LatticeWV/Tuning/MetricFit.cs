using LatticeWV.Geometries;
using LatticeWV.Tuning.Instruments;
using MathNet.Numerics;

namespace LatticeWV.Tuning;

/// <summary>Finds the metric A ≈ 1/s(k), where s is the rate at which the plain flow stretches a mode.</summary>
internal static class MetricFit
{
    // The Hessian's fluctuations count this much beside its mean. They keep the softest modes from flowing too fast.
    private const double ShareOfFluctuations = 0.3;

    // Rates that differ by less do not repay the metric's passes over the lattice.
    private const double LeastRange = 2.5;

    // Rates that differ by more are not evened out, which would take too high a degree.
    private const double GreatestRange = 100;

    // L is the lowest polynomial that is this close to 1/√s, relatively, from the longest wave of the lattice to the shortest.
    private const double Tolerance = 0.1;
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
        double SlopeUpTo(int mode, int axis) => (rates[mode] - rates[0]) / Math.Max(1, 1 - Math.Cos(momenta[mode][axis]));
        double Slope(int axis) => SlopeUpTo(1 + axis + (extents[axis] < 4 ? 0 : extents.Count), axis);
        double[] slopes = [.. extents.Select((_, axis) => Slope(axis))];
        if (!(slopes.Max() > 0) || !rates.All(rate => rate > 0 && double.IsFinite(rate)))
        {
            return Metric.Identity;
        }

        double[] weights = [.. givenWeights ?? slopes.Select(slope => Round.Tidy(Math.Max(slope / slopes.Max(), LeastWeight)))];
        double Depth(IEnumerable<double> k) => k.Zip(weights, (one, weight) => weight * (1 - Math.Cos(one))).Sum() / weights.Sum();
        Func<double, double> rate = RateCurve([.. momenta.Select(Depth)], rates);
        double longestWave = Depth(extents.Select(extent => Math.Tau / extent));
        return rate(2) > LeastRange * rate(0) ? new Metric(InverseRoot(rate, longestWave), weights) : Metric.Identity;
    }

    // s as a function of the depth d = 1 − u. A first derivative in the action, as a chemical potential gives, adds a term in √d.
    private static Func<double, double> RateCurve(double[] depths, double[] rates)
    {
        double[] relative = [.. rates.Select(rate => 1 / (rate * rate))];
        double[] line = Fit.PolynomialWeighted(depths, rates, relative, order: 1);
        double[] roots = [.. depths.Select(Math.Sqrt)];
        double[] bent = roots.Distinct().Count() > 2 ? Fit.PolynomialWeighted(roots, rates, relative, order: 2) : [];
        double[] terms = bent is [> 0, > 0, > 0] ? bent : [line[0], 0, line[1]];
        double Curve(double depth) => Polynomial.Evaluate(Math.Sqrt(depth), terms);
        return depth => Math.Max(Curve(depth), Curve(2) / GreatestRange);
    }

    // Least squares of rising degree. The points are even in √d, and so crowd where the soft modes are.
    private static double[] InverseRoot(Func<double, double> rate, double leastDepth)
    {
        double[] roots = Generate.LinearSpaced(Checkpoints, Math.Sqrt(Math.Min(leastDepth, 1)), Math.Sqrt(2));
        double[] u = [.. roots.Select(root => 1 - root * root)];
        double[] targets = [.. u.Select(one => 1 / Math.Sqrt(rate(1 - one)))];
        double[] relative = [.. targets.Select(target => 1 / (target * target))];
        for (int degree = 1; ; degree++)
        {
            double[] root = [.. Fit.PolynomialWeighted(u, targets, relative, degree).Select(Round.Precise)];
            bool IsClose(double one, double target) => Math.Abs(Polynomial.Evaluate(one, root) / target - 1) < Tolerance;
            if (degree == Metric.HighestDegree || u.Zip(targets, IsClose).All(isClose => isClose))
            {
                return root;
            }
        }
    }
}
