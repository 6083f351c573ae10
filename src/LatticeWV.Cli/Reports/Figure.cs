using LatticeWV.Analysis;
using LatticeWV.Cli.Plots;

namespace LatticeWV.Cli.Reports;

internal sealed record Figure(Plot Plot, string Caption)
{
    public const int UsualHeight = 340;

    public static Point At(double x, Estimate estimate) => new(x, estimate.Value, estimate.Error);

    public static Figure Of(Chart chart)
    {
        var curve = new Curve(null, [.. chart.Points.Select(point => At(point.X, point.Y))], chart.IsLine ? Mark.Line : Mark.Points);
        var plot = new Plot(chart.XLabel, chart.YLabel, [curve]) { LogX = chart.IsLogarithmic, LogY = chart.IsLogarithmic };
        return new Figure(plot with { Height = UsualHeight }, chart.Caption);
    }

    /// <summary>Evenly spaced items, at most so many.</summary>
    public static T[] Thinned<T>(IReadOnlyList<T> items, int most) => [.. Every(Stride(items.Count, most), items)];

    public static int Stride(int count, int most) => (count - 1) / most + 1;

    public static IEnumerable<T> Every<T>(int stride, IEnumerable<T> items) => items.Where((_, index) => index % stride == 0);

    /// <summary>The outline of equal bins that fill a range.</summary>
    public static Point[] Steps(Window range, IReadOnlyList<double> heights)
    {
        IEnumerable<Point> tops =
            from bin in heights.Index()
            from side in (int[])[0, 1]
            select new Point(double.Lerp(range.From, range.To, (double)(bin.Index + side) / heights.Count), bin.Item);
        return [new(range.From, 0), .. tops, new(range.To, 0)];
    }
}
