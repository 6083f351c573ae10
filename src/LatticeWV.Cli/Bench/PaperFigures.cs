using LatticeWV.Cli.Plots;
using LatticeWV.Sampling;
using MathNet.Numerics.Statistics;

namespace LatticeWV.Cli.Bench;

/// <summary>The five figures of the paper's Sect. 5, with our solver added. Each is an SVG with its data in a CSV beside it.</summary>
internal sealed class PaperFigures(List<TimedSolve> solves, string folder)
{
    private static readonly Solver[] Colours = [Solver.Newton, Solver.Simplified, Solver.Accelerated];

    /// <summary>Returns the files' names, without their extensions.</summary>
    public string[] Write()
    {
        int[] scaling = [.. PaperTests.ScalingSides.Where(side => solves.Any(solve => solve.Side == side))];
        int[] shown = [.. scaling.Where(side => side is 16 or 128 || side == scaling[^1])];
        int compared = solves.Select(solve => solve.Side).Where(PaperTests.ComparisonSides.Contains).DefaultIfEmpty().Max();
        IEnumerable<TimedSolve> projections = Of(PaperTests.Projection, shown).Where(solve => solve.Solver == Solver.Simplified);
        IEnumerable<TimedSolve> constraints = Of(PaperTests.Constraint, [compared]).OrderBy(solve => Colours.IndexOf(solve.Solver));
        return
        [
            Histories("bicgstab-history", "relative residual", projections, solve => $"L = {solve.Side}"),
            Times("projection-time", Of(PaperTests.Projection, scaling).Where(solve => solve.Solver != Solver.Newton)),
            Times("constraint-time", Of(PaperTests.Constraint, scaling).Where(solve => solve.Solver != Solver.Newton)),
            Histories("newton-history", $"|B| on {compared} × {compared}", constraints, Name),
            Times("newton-time", Of(PaperTests.Constraint, PaperTests.ComparisonSides)),
        ];
    }

    public void Print(TextWriter output) => TextTable.Write(
        output,
        "Means of ten solves",
        ["task", "L", "solver", "ms", "iterations", "sweeps"],
        solves.GroupBy(solve => (solve.Task, solve.Side, Solver: Name(solve)))
            .OrderByDescending(group => group.Key.Task, StringComparer.Ordinal)
            .Select(group => (object[])
            [
                group.Key.Task,
                group.Key.Side,
                group.Key.Solver,
                1e3 * group.Average(solve => solve.Seconds),
                group.Average(solve => solve.History.Length - 1),
                group.Average(solve => solve.Sweeps),
            ]));

    private static string Name(TimedSolve solve) => solve.Solver.ToString().ToLowerInvariant();

    private IEnumerable<TimedSolve> Of(string task, int[] sides) => solves.Where(solve => solve.Task == task && sides.Contains(solve.Side));

    private string Histories(string name, string error, IEnumerable<TimedSolve> chosen, Func<TimedSolve, string> label)
    {
        IEnumerable<Curve> curves =
            from family in chosen.GroupBy(label).Index()
            from solve in family.Item
            let points = solve.History.Select((size, iteration) => new Point(iteration, size))
            select new Curve(solve.Sample == 0 ? family.Item.Key : null, [.. points]) { Colour = family.Index };
        IEnumerable<string> rows =
            from solve in chosen
            from iteration in solve.History.Index()
            select $"{Name(solve)},{solve.Side},{solve.Sample},{iteration.Index},{iteration.Item:g6}";
        return Save(name, new Plot("iteration", error, [.. curves]) { LogY = true }, ["solver,L,sample,iteration,error", .. rows]);
    }

    private string Times(string name, IEnumerable<TimedSolve> chosen)
    {
        Curve[] curves = [.. chosen.GroupBy(solve => solve.Solver).Select(MeanTimes)];
        IEnumerable<Curve> guide = curves.Where(curve => curve.Label == "simplified").Select(ProportionalTo);
        var plot = new Plot("N = 2L²", "seconds", [.. guide, .. curves]) { LogX = true, LogY = true };
        IEnumerable<string> rows = chosen.Select(solve => $"{Name(solve)},{solve.Side},{solve.Sample},{solve.Seconds:g4},{solve.Sweeps}");
        return Save(name, plot, ["solver,L,sample,seconds,sweeps", .. rows]);
    }

    private static Curve MeanTimes(IGrouping<Solver, TimedSolve> family)
    {
        IEnumerable<Point> points =
            from solve in family
            group solve.Seconds by solve.Side into seconds
            let variables = 2.0 * seconds.Key * seconds.Key
            select new Point(variables, seconds.Average(), Error: seconds.StandardDeviation() / Math.Sqrt(seconds.Count()));
        return new Curve(Name(family.First()), [.. points], Mark.LineAndPoints) { Colour = Colours.IndexOf(family.Key) };
    }

    private static Curve ProportionalTo(Curve curve)
    {
        double slope = curve.Points[^1].Y / curve.Points[^1].X;
        Point[] points = [.. curve.Points.Select(point => new Point(point.X, slope * point.X))];
        return new Curve("∝ N", points, Mark.Dashes) { Colour = Plot.Black };
    }

    private string Save(string name, Plot plot, string[] rows)
    {
        string path = Path.Combine(folder, name);
        File.WriteAllText(path + ".svg", plot.ToSvg());
        File.WriteAllLines(path + ".csv", rows);
        return path;
    }
}
