using LatticeWV.Analysis;
using LatticeWV.Cli.Plots;
using LatticeWV.Methods.Worldvolumes;

namespace LatticeWV.Cli.Reports;

/// <summary>What a WV-HMC run shows against t. Other methods have none of these.</summary>
internal static class FlowTimeFigures
{
    private const int HistogramBins = 30;

    public static IEnumerable<Figure> OfRun(Summary summary)
    {
        if (summary.Review is not WorldvolumeReview { Profile: var profile } || summary.Trajectories == 0)
        {
            yield break;
        }

        Window window = summary.History.Ensemble.Window;
        yield return new Figure(
            Histogram(summary, new Window(profile.Weight.Floor, profile.Weight.Ceiling)),
            $"Where the chains went. Tuning aims at a flat histogram between the walls. The estimates use t in {window}.");
        if (profile.Slices is not [var lowest, .., var highest])
        {
            yield break;
        }

        Curve one = Level("Cauchy's theorem", new Window(lowest.Range.From, highest.Range.To), 1);
        yield return new Figure(
            Against(profile, "F-weighted histogram / exp(-W)", RelativeShare, one),
            "The Cauchy test. The integral over a flowed surface does not depend on t, so every point should be 1 within its error.");
        yield return new Figure(
            Against(profile, "average phase", slice => slice.AveragePhase.Re, Level("the window", window, summary.AveragePhase.Re.Value)),
            "The average phase against t. Flow times at which it is near zero add only noise.");
    }

    public static IEnumerable<Figure> OfObservables(Summary summary, IEnumerable<Part> parts)
    {
        if (summary.Review is not WorldvolumeReview { Profile: { Slices.Count: > 1 } profile })
        {
            yield break;
        }

        foreach (Part part in parts)
        {
            Curve level = Level($"the window: {part.Estimate}", summary.History.Ensemble.Window, part.Estimate.Value);
            yield return new Figure(
                Against(profile, part.Name, slice => In(slice, part), level),
                $"The estimate of {part.Name} against t, on which it should not depend.");
        }
    }

    private static Estimate In(Slice slice, Part part)
    {
        ComplexEstimate estimate = slice.Observables.First(one => one.Name == part.Whole.Name).Estimate;
        return part.Of(estimate.Re, estimate.Im);
    }

    private static Estimate RelativeShare(Slice slice) =>
        new(slice.Share.Value / slice.ExpectedShare, slice.Share.Error / slice.ExpectedShare);

    private static Plot Against(FlowTimeProfile profile, string name, Func<Slice, Estimate> value, Curve level)
    {
        Point[] points = [.. profile.Slices.Select(slice => Figure.At((slice.Range.From + slice.Range.To) / 2, value(slice)))];
        return new Plot("flow time", name, [new Curve("slices of t", points, Mark.Points), level]) { Height = Figure.UsualHeight };
    }

    private static Plot Histogram(Summary summary, Window walls)
    {
        double width = (walls.To - walls.From) / HistogramBins;
        Dictionary<int, int> counts = summary.History.Chains
            .SelectMany(rows => rows)
            .CountBy(row => (int)((row.Update.FlowTime - walls.From) / width))
            .ToDictionary();
        double[] heights = [.. Enumerable.Range(0, HistogramBins).Select(bin => counts.GetValueOrDefault(bin))];
        var outline = new Curve(null, Figure.Steps(walls, heights));
        return new Plot("flow time", "trajectories", [outline]) { Height = Figure.UsualHeight };
    }

    private static Curve Level(string label, Window range, double value) =>
        new(label, [new(range.From, value), new(range.To, value)], Mark.Dashes) { Colour = Plot.Black };
}
