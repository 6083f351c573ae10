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
        return
        [
            Histories("bicgstab-history", "relative residual", Of(PaperTests.Projection, shown).Where(solve => solve.Solver == Solver.Simplified), solve => $"L = {solve.Side}"),
            Times("projection-time", Of(PaperTests.Projection, scaling).Where(solve => solve.Solver != Solver.Newton)),
            Times("constraint-time", Of(PaperTests.Constraint, scaling).Where(solve => solve.Solver != Solver.Newton)),
            Histories("newton-history", $"|B| on {compared} × {compared}", Of(PaperTests.Constraint, [compared]).OrderBy(solve => Colours.IndexOf(solve.Solver)), Name),
            Times("newton-time", Of(PaperTests.Constraint, PaperTests.ComparisonSides)),
        ];
    }

    public void Print(TextWriter output) => TextTable.Write(
        output,
        "Means of ten solves",
        ["task", "L", "solver", "ms", "iterations", "sweeps"],
        solves.GroupBy(solve => (solve.Task, solve.Side, Solver: Name(solve))).OrderByDescending(group => group.Key.Task, StringComparer.Ordinal).Select(group => (object[])[
            group.Key.Task, group.Key.Side, group.Key.Solver, 1e3 * group.Average(solve => solve.Seconds), group.Average(solve => solve.History.Length - 1), group.Average(solve => solve.Sweeps)]));

    private static string Name(TimedSolve solve) => solve.Solver.ToString().ToLowerInvariant();

    private IEnumerable<TimedSolve> Of(string task, int[] sides) => solves.Where(solve => solve.Task == task && sides.Contains(solve.Side));

    private string Histories(string name, string error, IEnumerable<TimedSolve> chosen, Func<TimedSolve, string> label)
    {
        IEnumerable<Curve> curves =
            from family in chosen.GroupBy(label).Index()
            from solve in family.Item
            select new Curve(solve.Sample == 0 ? family.Item.Key : null, [.. solve.History.Select((size, iteration) => new Point(iteration, size))]) { Colour = family.Index };
        IEnumerable<string> rows = chosen.SelectMany(solve => solve.History.Select((size, iteration) => $"{Name(solve)},{solve.Side},{solve.Sample},{iteration},{size:g6}"));
        return Save(name, new Plot("iteration", error, [.. curves]) { LogY = true }, ["solver,L,sample,iteration,error", .. rows]);
    }

    private string Times(string name, IEnumerable<TimedSolve> chosen)
    {
        static Point Mean(IGrouping<int, TimedSolve> group) => new(
            2.0 * group.Key * group.Key, group.Average(solve => solve.Seconds), group.Select(solve => solve.Seconds).StandardDeviation() / Math.Sqrt(group.Count()));
        Curve[] curves =
        [
            .. chosen.GroupBy(solve => solve.Solver).Select(family =>
                new Curve(Name(family.First()), [.. family.GroupBy(solve => solve.Side).Select(Mean)], Mark.LineAndPoints) { Colour = Colours.IndexOf(family.Key) }),
        ];
        IEnumerable<Curve> guide = curves.Where(curve => curve.Label == "simplified").Select(curve =>
            new Curve("∝ N", [.. curve.Points.Select(point => new Point(point.X, curve.Points[^1].Y * point.X / curve.Points[^1].X))], Mark.Dashes) { Colour = Plot.Black });
        IEnumerable<string> rows = chosen.Select(solve => $"{Name(solve)},{solve.Side},{solve.Sample},{solve.Seconds:g4},{solve.Sweeps}");
        return Save(name, new Plot("N = 2L²", "seconds", [.. guide, .. curves]) { LogX = true, LogY = true }, ["solver,L,sample,seconds,sweeps", .. rows]);
    }

    private string Save(string name, Plot plot, string[] rows)
    {
        string path = Path.Combine(folder, name);
        File.WriteAllText(path + ".svg", plot.ToSvg());
        File.WriteAllLines(path + ".csv", rows);
        return path;
    }
}
