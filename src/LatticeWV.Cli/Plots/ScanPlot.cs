using LatticeWV.Runs.Scans;

namespace LatticeWV.Cli.Plots;

/// <summary>A table with its name in the legend.</summary>
internal sealed record LabelledTable(string Label, ScanTable Table);

/// <summary>One quantity of a scan against the scanned key, beside other scans and beneath reference points.</summary>
internal static class ScanPlot
{
    public static Plot Of(string quantity, LabelledTable scan, IReadOnlyList<LabelledTable> others, IReadOnlyList<LabelledTable> references)
    {
        string[] values = [.. scan.Table.Rows.Select(row => row[scan.Table.Key])];
        bool numeric = values.All(value => ScanTable.Number(value) is not null);
        double gap = 0.012 * (values.Max(Position) - values.Min(Position));
        Curve[] own =
        [
            .. Curves(scan, 0, numeric ? Mark.LineAndPoints : Mark.Points),
            .. references.Select(Reference),
        ];
        Curve[] beside = [.. others.SelectMany((one, i) => Curves(one, i + 1, Mark.Points))];
        Curve[] curves = [.. beside.Concat(own).Where(curve => curve.Points.Count > 0)];
        return new Plot(scan.Table.Key.Split('.')[^1], quantity.Replace(ScanTable.AveragePhase, "average phase"), curves)
        {
            Categories = numeric ? null : values,
            YRange = Range(own, beside),
            Legend = curves.Length > 1 && Rises(own[0]) ? LegendPlace.TopLeft : LegendPlace.Below,
        };

        double Position(string value) => numeric
            ? ScanTable.Number(value) ?? double.NaN
            : Array.IndexOf(values, value) is >= 0 and var index ? index : double.NaN;

        Curve Reference(LabelledTable one, int index) =>
            new(one.Label, Points(one.Table, 0, _ => true), Mark.Rings) { Colour = index == 0 ? Plot.Black : others.Count + index };

        Curve[] Curves(LabelledTable one, int place, Mark mark) =>
        [
            new(one.Label, Points(one.Table, place * gap, row => !IsNoise(row)), mark) { Colour = place },
            new($"{one.Label} (phase lost in noise)", Points(one.Table, place * gap, IsNoise), Mark.Crosses) { Colour = place },
        ];

        bool IsNoise(IReadOnlyDictionary<string, string> row) =>
            row.GetValueOrDefault("verdict") == "meaningless" && quantity != ScanTable.AveragePhase;

        Point[] Points(ScanTable table, double shift, Func<IReadOnlyDictionary<string, string>, bool> keep) =>
        [
            .. from row in table.Rows
               let estimate = table.Estimate(row, quantity)
               where double.IsFinite(estimate.Value) && keep(row)
               let x = Position(row[table.Key]) + shift
               orderby x
               select new Point(x, estimate.Value, estimate.Error),
        ];
    }

    // Then the top left corner is free.
    private static bool Rises(Curve curve) =>
        curve.Points is [var first, .., var last]
        && last.Y > first.Y
        && curve.Points.All(point => point.X > (first.X + last.X) / 2 || point.Y < (first.Y + last.Y) / 2);

    // An error bar of another scan that is longer than this scan's whole curve may leave the frame.
    private static (double, double)? Range(Curve[] own, Curve[] beside)
    {
        Point[] points = [.. own.SelectMany(curve => curve.Points)], others = [.. beside.SelectMany(curve => curve.Points)];
        double span = points.Length == 0 ? 0 : points.Max(point => point.Y) - points.Min(point => point.Y);
        if (span == 0 || others.All(point => point.Error <= span / 2))
        {
            return null;
        }

        IEnumerable<Point> framed = points.Concat(others.Where(point => point.Error <= span / 2));
        double[] ends = [.. framed.SelectMany(point => point.Ends).Where(double.IsFinite)];
        return (ends.Min() - 0.2 * span, ends.Max() + 0.2 * span);
    }
}
