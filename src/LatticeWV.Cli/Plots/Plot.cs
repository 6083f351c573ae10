using System.Text.RegularExpressions;
using System.Xml.Linq;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace LatticeWV.Cli.Plots;

/// <summary>A point of a plot, with the error of Y.</summary>
internal readonly record struct Point(double X, double Y, double Error = 0)
{
    /// <summary>Y, and the ends of its error bar.</summary>
    public double[] Ends => [Y, Y - Error, Y + Error];
}

/// <summary>How a curve is drawn.</summary>
internal enum Mark
{
    Line,
    Dashes,

    /// <summary>Filled markers with error bars.</summary>
    Points,

    /// <summary>Open markers with error bars, which leave visible what lies beneath.</summary>
    Rings,

    /// <summary>For points that are not to be trusted.</summary>
    Crosses,

    LineAndPoints,

    /// <summary>Small and translucent, for a cloud of samples.</summary>
    Dots,
}

/// <param name="Label">Its entry in the legend, if it has one.</param>
internal sealed record Curve(string? Label, IReadOnlyList<Point> Points, Mark Mark = Mark.Line)
{
    /// <summary>An index into the palette. Left out, the curve's position in the plot.</summary>
    public int? Colour { get; init; }
}

/// <summary>Where a plot has its legend.</summary>
internal enum LegendPlace
{
    Below,
    TopLeft,
}

/// <summary>Curves on a pair of axes, later ones on top. Points that the axes cannot show are left out.</summary>
internal sealed partial record Plot(string XLabel, string YLabel, IReadOnlyList<Curve> Curves)
{
    // Okabe and Ito's colours, which readers with any colour vision can tell apart.
    private static readonly OxyColor[] Palette = Array.ConvertAll(
        ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"], OxyColor.Parse);

    private static readonly MarkerType[] Markers = [MarkerType.Circle, MarkerType.Square, MarkerType.Diamond, MarkerType.Triangle];

    /// <summary>The palette's colour for what is known or expected.</summary>
    public static int Black => Palette.Length - 1;

    public string? Title { get; init; }

    public bool LogX { get; init; }

    public bool LogY { get; init; }

    /// <summary>Left out, all points and error bars fit.</summary>
    public (double Least, double Most)? YRange { get; init; }

    /// <summary>Names for x = 0, 1, 2 and so on, in place of the numbers.</summary>
    public IReadOnlyList<string>? Categories { get; init; }

    /// <summary>Whether a unit is as long on one axis as on the other, so that a circle is round.</summary>
    public bool HasEqualScales { get; init; }

    public LegendPlace Legend { get; init; }

    public int Width { get; init; } = 640;

    public int Height { get; init; } = 420;

    /// <summary>An svg element, fit to be a file or to stand in a page.</summary>
    public string ToSvg()
    {
        Curve[] curves = [.. Curves.Select(curve => curve with { Points = [.. curve.Points.Where(CanShow)] })];
        Point[] points = [.. curves.SelectMany(curve => curve.Points)];
        var model = new PlotModel
        {
            Title = Literal(Title),
            TitleFontSize = 15,
            DefaultFont = "Helvetica, Arial, sans-serif",
            DefaultFontSize = 13,
            Background = OxyColors.White,
            PlotType = HasEqualScales ? PlotType.Cartesian : PlotType.XY,
            Padding = new OxyThickness(8, 10, 24, 8),
        };
        (double, double) xRange = Fit(points.Select(point => point.X), LogX);
        model.Axes.Add(Categories is { } names ? MakeCategoryAxis(names) : MakeAxis(AxisPosition.Bottom, XLabel, LogX, xRange));
        model.Axes.Add(MakeAxis(AxisPosition.Left, YLabel, LogY, YRange ?? Fit(points.SelectMany(point => point.Ends), LogY)));
        model.Legends.Add(MakeLegend());
        foreach ((int index, Curve curve) in curves.Index())
        {
            Draw(model, curve, curve.Colour ?? index);
        }

        var svg = XElement.Parse(SvgExporter.ExportToString(model, Width, Height, isDocument: false, new TextMeasurer()));
        svg.SetAttributeValue("viewBox", $"0 0 {Width} {Height}");

        // OxyPlot numbers the clip paths of every plot from 1, but the plots of a page share their ids.
        string text = svg.ToString(SaveOptions.DisableFormatting);
        uint checksum = text.Aggregate(0u, (crc, letter) => BitOperations.Crc32C(crc, letter));
        return ClipPathId().Replace(text, $"clip{checksum:x8}-");
    }

    [GeneratedRegex("""(?<= id="| clip-path="url\(#)clipPath""")]
    private static partial Regex ClipPathId();

    // OxyPlot reads _{ and ^{ as markup, and XML has no control characters.
    private static string? Literal(string? text) =>
        text is null ? null : string.Concat(text.Where(c => !char.IsControl(c))).Replace("{", "\u200B{");

    private static (double Least, double Most) Fit(IEnumerable<double> values, bool log)
    {
        double[] scaled = [.. values.Select(value => log ? Math.Log10(value) : value).Where(double.IsFinite).DefaultIfEmpty(0)];
        double least = scaled.Min(), most = scaled.Max();
        double margin = most - least > 1e-9 * Math.Abs(most) ? 0.04 * (most - least) : Math.Max(0.1 * Math.Abs(most), most == 0 ? 1 : 0);
        return log ? (Math.Pow(10, least - margin), Math.Pow(10, most + margin)) : (least - margin, most + margin);
    }

    private static Axis MakeAxis(AxisPosition position, string title, bool log, (double Least, double Most) range)
    {
        Axis axis = log ? new LogarithmicAxis() : new LinearAxis();
        (axis.Position, axis.Title, axis.Minimum, axis.Maximum) = (position, Literal(title), range.Least, range.Most);
        (axis.MajorGridlineStyle, axis.MajorGridlineColor, axis.AxisTitleDistance) = (LineStyle.Solid, OxyColor.FromRgb(232, 232, 232), 8);
        axis.IntervalLength = position == AxisPosition.Left ? 45 : 70;
        axis.LabelFormatter = value => value == 0 || Math.Abs(value) is >= 1e-3 and < 1e6 ? $"{value + 0.0:g7}" : $"{value:0.#####e0}";
        return axis;
    }

    private CategoryAxis MakeCategoryAxis(IReadOnlyList<string> names)
    {
        var axis = new CategoryAxis
        {
            Position = AxisPosition.Bottom,
            Title = Literal(XLabel),
            AxisTitleDistance = 8,
            IsTickCentered = true,
        };
        axis.Labels.AddRange(names.Select(Literal));
        return axis;
    }

    private static bool CanShow(double value, bool log) => double.IsFinite(value) && !(log && value <= 0);

    private bool CanShow(Point point) => CanShow(point.X, LogX) && CanShow(point.Y, LogY);

    private Legend MakeLegend() => Legend switch
    {
        LegendPlace.Below => new Legend
        {
            LegendPlacement = LegendPlacement.Outside,
            LegendPosition = LegendPosition.BottomCenter,
            LegendOrientation = LegendOrientation.Horizontal,
        },
        _ => new Legend
        {
            LegendPosition = LegendPosition.TopLeft,
            LegendLineSpacing = 4,
            LegendBackground = OxyColor.FromAColor(220, OxyColors.White),
        },
    };

    private static void Draw(PlotModel model, Curve curve, int style)
    {
        OxyColor colour = Palette[style % Palette.Length];

        // Error bars are lines, cut at the frame: a bar that leaves the plot, or passes zero on a log axis, still shows.
        (double least, double most) = (model.Axes[1].Minimum, model.Axes[1].Maximum);
        var bars = new LineSeries { Color = colour, StrokeThickness = 1.2 };
        bars.Points.AddRange(curve.Points.Where(point => point.Error > 0).SelectMany(point => new[]
        {
            new DataPoint(point.X, Math.Clamp(point.Y - point.Error, least, most)),
            new DataPoint(point.X, Math.Clamp(point.Y + point.Error, least, most)),
            DataPoint.Undefined,
        }));
        model.Series.Add(bars);

        var line = new LineSeries
        {
            Title = Literal(curve.Label),
            Color = colour,
            StrokeThickness = curve.Points.Count > 200 ? 0.8 : 1.6,
            LineStyle = curve.Mark switch
            {
                Mark.Line or Mark.LineAndPoints => LineStyle.Solid,
                Mark.Dashes => LineStyle.Dash,
                _ => LineStyle.None,
            },
            MarkerType = curve.Mark switch
            {
                Mark.Line or Mark.Dashes => MarkerType.None,
                Mark.Rings or Mark.Dots => MarkerType.Circle,
                Mark.Crosses => MarkerType.Cross,
                _ => Markers[style % Markers.Length],
            },
            MarkerSize = curve.Mark switch
            {
                Mark.Rings or Mark.Crosses => 6,
                Mark.Dots => 2,
                _ => curve.Points.Count > 64 ? 1.5 : 3.5,
            },
            MarkerFill = curve.Mark switch
            {
                Mark.Rings => OxyColors.Transparent,
                Mark.Dots => OxyColor.FromAColor(110, colour),
                _ => colour,
            },
            MarkerStroke = curve.Mark == Mark.Dots ? OxyColors.Undefined : colour,
        };
        line.Points.AddRange(curve.Points.Select(point => new DataPoint(point.X, point.Y)));
        model.Series.Add(line);
    }
}
