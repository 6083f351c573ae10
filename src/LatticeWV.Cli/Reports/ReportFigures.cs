using LatticeWV.Analysis;
using LatticeWV.Cli.Plots;
using LatticeWV.Methods.Worldvolumes;
using LatticeWV.Sampling;

namespace LatticeWV.Cli.Reports;

internal sealed record Figure(Plot Plot, string Caption);

/// <summary>The plots of the report. Each is left out if the run has nothing to show in it.</summary>
internal static class ReportFigures
{
    private const int MostChains = 4, MostPoints = 400, MostLags = 60, HistogramBins = 30;

    public static IEnumerable<Figure> Histories(Summary summary)
    {
        if (summary.Trajectories < 2)
        {
            yield break;
        }

        if (summary.Review is WorldvolumeReview)
        {
            yield return History("flow time", row => row.Update.FlowTime, "It should cross its range many times.");
        }

        yield return History("Re action", row => row.Measurement?.Action.Real, "It should neither drift nor differ between chains.");
        yield return History("arg F", row => row.Measurement?.Weight.Phase, "The narrower the band, the milder the sign problem.");
        foreach ((int index, string name) in summary.History.Scalars)
        {
            yield return History($"Re {name}", row => row.Measurement?.Observables[index].Real, "It lacks the weight F, so its mean is not the estimate.");
        }

        Figure History(string name, Func<Row, double?> value, string remark)
        {
            IReadOnlyList<IReadOnlyList<Row>> chains = summary.History.Chains;
            Point[][] points = [.. chains.Take(MostChains).Select(rows => rows.Where(row => value(row) is not null).Select(row => new Point(row.Number, value(row)!.Value)).ToArray())];
            int stride = (points.Max(chain => chain.Length) - 1) / MostPoints + 1;
            Curve[] curves = [.. points.Select((chain, i) => new Curve(chains.Count > 1 ? $"chain {i}" : null, [.. chain.Where((_, n) => n % stride == 0)]))];
            string shown = (stride > 1 ? $", one value in {stride}" : "") + (chains.Count > MostChains ? $", in {MostChains} of {chains.Count} chains" : "");
            return new Figure(new Plot("trajectory", name, curves) { Height = 300 }, $"The history of {name}{shown}. {remark}");
        }
    }

    public static IEnumerable<Figure> FlowTime(Summary summary)
    {
        if (summary.Review is not WorldvolumeReview { Profile.Slices: var slices } || summary.Trajectories == 0)
        {
            yield break;
        }

        Window window = summary.History.Ensemble.Window;
        yield return new Figure(Histogram(summary), $"Where the chains went. Tuning aims at a flat histogram between the walls. The estimates use t in {window}.");
        if (slices.Count == 0)
        {
            yield break;
        }

        var all = new Window(slices[0].Range.From, slices[^1].Range.To);
        yield return new Figure(
            Against("F-weighted histogram / exp(-W)", slice => slice.Share with { Value = slice.Share.Value / slice.ExpectedShare, Error = slice.Share.Error / slice.ExpectedShare }, Level("Cauchy's theorem", all, 1)),
            "The Cauchy test. The integral over a flowed surface does not depend on t, so every point should be 1 within its error.");
        yield return new Figure(
            Against("average phase", slice => slice.AveragePhase.Re, Level("the window", window, summary.AveragePhase.Re.Value)),
            "The average phase against t. Flow times at which it is near zero add only noise.");
        foreach ((int index, ObservableEstimate estimate) in summary.Scalars.Index())
        {
            yield return new Figure(
                Against(estimate.Name, slice => slice.Observables[index].Estimate.Re, Level($"the window: {estimate.Re}", window, estimate.Re.Value)),
                $"The estimate of {estimate.Name} against t, on which it should not depend.");
        }

        Plot Against(string name, Func<Slice, Estimate> value, Curve level) => new("flow time", name,
            [new Curve("slices of t", [.. slices.Select(slice => At((slice.Range.From + slice.Range.To) / 2, value(slice)))], Mark.Points), level])
        { Height = 340 };
    }

    public static IEnumerable<Figure> Autocorrelation(Summary summary)
    {
        Ensemble ensemble = summary.History.Ensemble;
        if (summary.Verdict == Verdict.NoEstimates)
        {
            yield break;
        }

        (string Name, double Tau, Series Deviations)[] histories =
            [.. summary.History.Scalars.Select(scalar => (scalar.Name, summary.Observables[scalar.Index].Re.TauInt, ensemble.Expectation(scalar.Index).Deviations().Re))];
        yield return new Figure(Correlations(histories), "The normalised autocorrelation of each estimate's fluctuations, weight and window included. It should decay to zero well within the run.");
        if (summary.Review is WorldvolumeReview { Profile: var worldvolume })
        {
            double mean = ensemble.FlowTimes.Mean;
            yield return new Figure(Correlations([("flow time", worldvolume.FlowTime.TauInt, ensemble.FlowTimes.Select(t => t - mean))]), "The same for the flow time.");
        }
    }

    public static IEnumerable<Figure> Correlator(Summary summary)
    {
        Point[] points = [.. summary.Correlator.Select(one => At(one.Observable.Separation!.Value, one.Re))];
        if (points.Length > 0 && summary.Verdict != Verdict.NoEstimates)
        {
            var plot = new Plot("separation in time", "two-point function", [new Curve(null, points, Mark.Points)]) { Height = 340 };
            yield return new Figure(plot, "The real part of the time-slice two-point function.");
            if (points.Max(point => point.Y) > 5 * points.Min(point => point.Y))
            {
                yield return new Figure(plot with { LogY = true }, "The same on a logarithmic scale, without the points that are not positive.");
            }
        }
    }

    private static Plot Histogram(Summary summary)
    {
        var weight = ((WorldvolumeReview)summary.Review).Profile.Weight;
        double width = (weight.Ceiling - weight.Floor) / HistogramBins;
        var counts = summary.History.Chains.SelectMany(rows => rows).CountBy(row => (int)((row.Update.FlowTime - weight.Floor) / width)).ToDictionary();
        IEnumerable<Point> steps = from bin in Enumerable.Range(0, HistogramBins) from side in (int[])[0, 1] select new Point(weight.Floor + (bin + side) * width, counts.GetValueOrDefault(bin));
        return new Plot("flow time", "trajectories", [new Curve(null, [new(weight.Floor, 0), .. steps, new(weight.Ceiling, 0)])]) { Height = 340 };
    }

    private static Plot Correlations((string Name, double Tau, Series Deviations)[] histories)
    {
        double reach = 8 * histories.Select(one => one.Tau).Where(double.IsFinite).Append(2).Max();
        return new Plot("trajectories apart", "autocorrelation", [.. histories.Select(one =>
        {
            Series series = one.Deviations;
            int lags = (int)Math.Min(Math.Max(reach / series.Spacing, 8), series.Chains.Max(chain => chain.Length) / 2), stride = lags / MostLags + 1;
            double squares = series.LaggedProduct(0);
            return new Curve(one.Name, [.. Enumerable.Range(0, lags / stride + 1).Select(i => new Point(i * stride * series.Spacing, series.LaggedProduct(i * stride) / squares))]);
        })])
        { Height = 340 };
    }

    private static Curve Level(string label, Window range, double value) => new(label, [new(range.From, value), new(range.To, value)], Mark.Dashes) { Colour = Plot.Black };

    private static Point At(double x, Estimate estimate) => new(x, estimate.Value, estimate.Error);
}
