using System.Globalization;
using LatticeWV.Analysis;

namespace LatticeWV.Derived;

/// <summary>Finds the value of a parameter at which a quantity has a wanted level, by adding runs to a scan.</summary>
internal static class LevelSearch
{
    private const int MostRuns = 12;

    // A point that is fewer errors from the level may lie on either side of it.
    private const double ErrorsToBeClear = 3;

    // A point that is to give the slope is aimed so many errors from the level, and serves up to twice as far.
    private const double ErrorsForSlope = 5;

    // The curve is as good as straight if the chords on both sides of the level surely agree within this part of the slope.
    private const double MostBend = 0.4;

    /// <summary>Adds runs where the curve first passes the level, until one has that within its noise and the slope is known.</summary>
    /// <param name="run">Gives the point at a value, or null if there can be no more.</param>
    /// <returns>Null if the points do not clearly pass the level.</returns>
    public static Reading? Find(IEnumerable<CurvePoint> scanned, double level, Func<double, CurvePoint?> run)
    {
        List<CurvePoint> points = [.. scanned];
        for (int runs = 0; ; runs++)
        {
            var curve = new ScanCurve(points);
            if (Bracket(curve.Points, level) is not [var before, .. var close, var after])
            {
                return null;
            }

            (Reading place, double? wanted) = close is []
                ? Between(curve, before, after, level, isBold: runs % 2 == 1)
                : Near(before, Merged(close), after, level, close.Average(point => point.Y.Error));
            if (wanted is null)
            {
                return place;
            }

            double next = Rounded(wanted.Value, place.Statistical);
            if (runs == MostRuns || points.Exists(point => point.X == next) || run(next) is not { } added)
            {
                // Nothing but the bracket is sure. This is the rms distance to a place anywhere in it.
                double offCentre = place.Value - (before.X + after.X) / 2;
                return place with { Interpolation = double.Hypot(offCentre, (after.X - before.X) / Math.Sqrt(12)) };
            }

            points.Add(added);
        }
    }

    // The first two points that lie clearly on either side of the level, and those between them.
    private static CurvePoint[] Bracket(IReadOnlyList<CurvePoint> points, double level)
    {
        int Side(CurvePoint point) =>
            Math.Abs(point.Y.Value - level) > ErrorsToBeClear * point.Y.Error ? Math.Sign(point.Y.Value - level) : 0;

        CurvePoint[] clear = [.. points.Where(point => Side(point) != 0)];
        return clear.Zip(clear.Skip(1)).Where(pair => Side(pair.First) != Side(pair.Second)).ToArray() is [var (before, after), ..]
            ? [.. points.Where(point => before.X <= point.X && point.X <= after.X)]
            : [];
    }

    // On a bent curve, roots creep up to the level from one end. So a bold run goes further towards the other.
    private static (Reading Place, double? Next) Between(ScanCurve curve, CurvePoint before, CurvePoint after, double level, bool isBold)
    {
        double root = curve.Root(before.X, level), centre = (before.X + after.X) / 2;
        CurvePoint nearer = root < centre ? before : after;
        double bold = nearer.X + Math.CopySign(Math.Sqrt((root - nearer.X) * (centre - nearer.X)), centre - nearer.X);
        return (new Reading(root, nearer.Y.Error / Math.Abs(Chord(before, after).Value), 0), isBold ? bold : root);
    }

    /// <param name="noise">The error of one run.</param>
    private static (Reading Place, double? Next) Near(CurvePoint before, CurvePoint middle, CurvePoint after, double level, double noise)
    {
        (Estimate left, Estimate right, double slope) = (Chord(before, middle), Chord(middle, after), Chord(before, after).Value);
        double root = Math.Clamp(middle.X + (level - middle.Y.Value) / slope, before.X, after.X);
        double bend = (Math.Abs(left.Value - right.Value) + 2 * double.Hypot(left.Error, right.Error)) / Math.Abs(slope);
        var place = new Reading(root, middle.Y.Error / Math.Abs(slope), Math.Abs(root - middle.X) * Math.Min(1, bend / 4));

        double reach = ErrorsForSlope * noise / Math.Abs(slope);
        double farther = root - before.X > after.X - root ? before.X - root : after.X - root;
        bool isSlopeKnown = bend < MostBend || Math.Abs(farther) < 2 * reach || noise == 0;
        return (place, isSlopeKnown ? null : root + Math.CopySign(reach, farther));
    }

    private static Estimate Chord(CurvePoint from, CurvePoint to) =>
        new((to.Y.Value - from.Y.Value) / (to.X - from.X), double.Hypot(from.Y.Error, to.Y.Error) / (to.X - from.X));

    // Points that are close to the level differ mostly by noise, so they count as one.
    private static CurvePoint Merged(CurvePoint[] points)
    {
        double Weight(CurvePoint point) => Math.Pow(point.Y.Error, -2);
        double total = points.Sum(Weight);
        double Mean(Func<CurvePoint, double> part) => points.Sum(point => Weight(point) * part(point)) / total;
        return double.IsFinite(total) ? new(Mean(point => point.X), new(Mean(point => point.Y.Value), 1 / Math.Sqrt(total))) : points[0];
    }

    // To about a tenth of its error, so that a run's folder has a short name.
    private static double Rounded(double x, double error)
    {
        double digits = Math.Ceiling(Math.Log10(Math.Abs(x) / error)) + 1;
        string text = x.ToString($"G{(digits is >= 1 and <= 15 ? digits : 6)}", CultureInfo.InvariantCulture);
        return double.Parse(text, CultureInfo.InvariantCulture);
    }
}
