using LatticeWV.Analysis;
using LatticeWV.Cli.Plots;
using LatticeWV.Methods.Worldvolumes;
using LatticeWV.Sampling;

namespace LatticeWV.Cli.Reports;

/// <summary>Quantities against the number of the trajectory, and their autocorrelations.</summary>
internal static class HistoryFigures
{
    private const int MostChains = 4, MostPoints = 400, FewestLags = 8, MostLags = 60;

    /// <summary>The autocorrelation is drawn up to this many τ_int.</summary>
    private const int Reach = 8;

    public static IEnumerable<Figure> OfChains(Summary summary)
    {
        if (summary.Trajectories < 2)
        {
            yield break;
        }

        if (summary.Review is WorldvolumeReview)
        {
            yield return History(summary, "flow time", row => row.Update.FlowTime, "It should cross its range many times.");
        }

        yield return History(summary, "Re action", row => row.Measurement?.Action.Real, "It should not drift, nor differ between chains.");
        if (summary.Review.HasAcceptTest)
        {
            const string Remark = "The narrower the band, the milder the sign problem.";
            yield return History(summary, "arg F", row => row.Measurement?.Weight.Phase, Remark);
        }
    }

    public static IEnumerable<Figure> OfObservables(Summary summary, IEnumerable<Part> parts) =>
        from part in summary.Trajectories < 2 ? [] : parts
        select History(
            summary,
            part.Name,
            row => row.Measurement is { } measured ? part.Of(measured.Observables[part.Index]) : null,
            "It lacks the weight F, so its mean is not the estimate.");

    public static IEnumerable<Figure> Autocorrelations(Summary summary, ObservableGroups groups)
    {
        if (summary.Verdict == Verdict.NoEstimates)
        {
            yield break;
        }

        Ensemble ensemble = summary.History.Ensemble;
        Part[] all = [.. groups.InFront, .. groups.Folded];
        IEnumerable<Part> slowest = all.OrderByDescending(part => part.Estimate.TauInt).Take(ObservableGroups.MostInFront);
        string which = all.Length > ObservableGroups.MostInFront ? "the slowest estimates'" : "each estimate's";
        yield return new Figure(
            Correlations([.. slowest.OrderBy(part => part.Index).Select(part => (part.Name, part.Estimate.TauInt, Deviations(part)))]),
            $"The normalised autocorrelation of {which} fluctuations, weight and window included. It should decay well within the run.");
        if (summary.Review is WorldvolumeReview { Profile.FlowTime.TauInt: var tau })
        {
            Series times = ensemble.FlowTimes;
            double mean = times.Mean;
            yield return new Figure(Correlations([("flow time", tau, times.Select(t => t - mean))]), "The same for the flow time.");
        }

        Series Deviations(Part part)
        {
            (Series re, Series im) = ensemble.Expectation(part.Index).Deviations();
            return part.Of(re, im);
        }
    }

    private static Figure History(Summary summary, string name, Func<Row, double?> value, string remark)
    {
        IReadOnlyList<IReadOnlyList<Row>> chains = summary.History.Chains;
        IEnumerable<Row>[] known = [.. chains.Take(MostChains).Select(rows => rows.Where(row => value(row) is not null))];
        int stride = Figure.Stride(known.Max(rows => rows.Count()), MostPoints);
        IEnumerable<Curve> curves =
            from chain in known.Index()
            let points = Figure.Every(stride, chain.Item).Select(row => new Point(row.Number, value(row)!.Value))
            select new Curve(chains.Count > 1 ? $"chain {chain.Index}" : null, [.. points]);
        string thinned = stride > 1 ? $", one value in {stride}" : "";
        string some = chains.Count > MostChains ? $", in {MostChains} of {chains.Count} chains" : "";
        return new Figure(new Plot("trajectory", name, [.. curves]) { Height = 300 }, $"The history of {name}{thinned}{some}. {remark}");
    }

    private static Plot Correlations((string Name, double Tau, Series Deviations)[] histories)
    {
        double reach = Reach * histories.Select(one => one.Tau).Where(double.IsFinite).Append(2).Max();
        Curve[] curves = [.. histories.Select(one => new Curve(one.Name, Correlation(one.Deviations, reach)))];
        return new Plot("trajectories apart", "autocorrelation", curves) { Height = Figure.UsualHeight };
    }

    private static Point[] Correlation(Series series, double reach)
    {
        int lags = (int)Math.Min(Math.Max(reach / series.Spacing, FewestLags), series.Chains.Max(chain => chain.Length) / 2);
        double squares = series.LaggedProduct(0);
        int[] drawn = Figure.Thinned([.. Enumerable.Range(0, lags + 1)], MostLags);
        return [.. drawn.Select(lag => new Point(lag * series.Spacing, series.LaggedProduct(lag) / squares))];
    }
}
