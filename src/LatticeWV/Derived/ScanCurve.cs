using LatticeWV.Analysis;
using MathNet.Numerics.Interpolation;
using MathNet.Numerics.RootFinding;

namespace LatticeWV.Derived;

/// <summary>An estimate at one value of a parameter. The points of a curve are independent.</summary>
internal readonly record struct CurvePoint(double X, Estimate Y);

/// <summary>A number that is read off a curve between its points.</summary>
/// <param name="Statistical">The error from those of the points.</param>
/// <param name="Interpolation">The error from not knowing the curve between them.</param>
internal readonly record struct Reading(double Value, double Statistical, double Interpolation)
{
    public static Reading Unknown { get; } = new(double.NaN, double.NaN, double.NaN);

    public Estimate Estimate => new(Value, double.Hypot(Statistical, Interpolation));
}

/// <summary>
/// A curve through the points of a scan. Between two of them it is the cubic through those and two more. The change from the
/// parabola through three tells how well that is known.
/// </summary>
/// <param name="points">Those without a finite estimate are left out.</param>
internal sealed class ScanCurve(IEnumerable<CurvePoint> points)
{
    private const int MostNodes = 4;

    // The rms error that a jump anywhere between two points leaves in the integral is this many times that change.
    private const double JumpFactor = 3;

    // A node that is closer to another, in units of the interval, would only magnify their noise.
    private const double LeastDistance = 0.3;

    private readonly CurvePoint[] _points =
        [.. points.Where(point => double.IsFinite(point.X + point.Y.Value + point.Y.Error)).DistinctBy(point => point.X).OrderBy(p => p.X)];

    /// <summary>From left to right.</summary>
    public IReadOnlyList<CurvePoint> Points => _points;

    /// <summary>From one of the points to another.</summary>
    public Reading Integral(double from, double to)
    {
        (int first, int last) = (IndexOf(Math.Min(from, to)), IndexOf(Math.Max(from, to)));
        if (first < 0 || last < 0)
        {
            return Reading.Unknown;
        }

        double[] weights = new double[_points.Length];
        double excess = 0;
        for (int left = first; left < last; left++)
        {
            (double a, double b) = (_points[left].X, _points[left + 1].X);

            // Simpson's rule is exact for a cubic.
            (double[] rule, double[] doubt) = Rules(left, curve => (b - a) * (curve(a) + 4 * curve((a + b) / 2) + curve(b)) / 6);
            weights = [.. weights.Zip(rule, (sum, weight) => sum + weight)];
            excess += Excess(doubt);
        }

        Estimate integral = Apply(weights);
        return new Reading((from <= to ? integral.Value : -integral.Value) + 0.0, integral.Error, Math.Sqrt(Math.Max(0, excess)));
    }

    /// <summary>Where the curve has a level, between the point at a place and the next. They must lie on either side of it.</summary>
    public double Root(double from, double level)
    {
        int left = IndexOf(from);
        double Place(double share) => double.Lerp(from, _points[left + 1].X, share);
        double Height(double share) => Apply(Rules(left, curve => curve(Place(share))).Rule).Value - level;
        return Place(Brent.TryFindRoot(Height, 0, 1, accuracy: 1e-9, maxIterations: 200, out double found) ? found : 0.5);
    }

    // The weights of the points in a linear functional of the curve within an interval, and in the doubt about that.
    private (double[] Rule, double[] Doubt) Rules(int left, Func<Func<double, double>, double> functional)
    {
        double[] Weights(int[] nodes)
        {
            double[] weights = new double[_points.Length], places = [.. nodes.Select(node => _points[node].X)];
            foreach (int node in nodes)
            {
                IInterpolation basis = NevillePolynomialInterpolation.Interpolate(places, nodes.Select(other => other == node ? 1.0 : 0));
                weights[node] = functional(basis.Interpolate);
            }

            return weights;
        }

        int[] all = Nodes(left);
        double[] rule = Weights(all);
        double factor = all.Length > 2 ? JumpFactor : 1;
        return (rule, [.. rule.Zip(Weights(all[..^1]), (fine, coarse) => factor * (fine - coarse))]);
    }

    // The interval's ends, and then the nearest others.
    private int[] Nodes(int left)
    {
        (double a, double b) = (_points[left].X, _points[left + 1].X);
        List<int> nodes = [left, left + 1];
        foreach (int other in Enumerable.Range(0, _points.Length).OrderBy(index => Math.Abs(_points[index].X - (a + b) / 2)))
        {
            if (nodes.Count < MostNodes && nodes.All(node => Math.Abs(_points[node].X - _points[other].X) >= LeastDistance * (b - a)))
            {
                nodes.Add(other);
            }
        }

        return [.. nodes];
    }

    // The square of a difference, less what noise alone would give it.
    private double Excess(double[] weights) => Apply(weights) is var (value, error, _, _) ? value * value - error * error : 0;

    private Estimate Apply(double[] weights) => new(
        _points.Zip(weights, (point, weight) => weight * point.Y.Value).Sum(),
        Math.Sqrt(_points.Zip(weights, (point, weight) => Math.Pow(weight * point.Y.Error, 2)).Sum()));

    private int IndexOf(double x) => Array.FindIndex(_points, point => point.X == x);
}
