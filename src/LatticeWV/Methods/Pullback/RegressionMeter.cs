using LatticeWV.Tuning;

namespace LatticeWV.Methods.Pullback;

/// <summary>ln|det E| and the <see cref="PathSums"/> that may enter J, as the moments of a <see cref="Regression"/>.</summary>
internal sealed class RegressionMeter : PullbackInstrument
{
    // Neighbouring nodes are nearly collinear, and each that is used costs a sweep in the force. So only about so many are.
    private const int NodesUsed = 6;

    // A fit costs the cube of its slopes, and a few hundred rows cannot tell more apart. Any further terms share the last slope.
    private const int MostTermsApart = 24;

    private static readonly Reading Rows = new("fit_rows");

    /// <summary>ln|det E| − J.</summary>
    public static Reading Residual { get; } = new("fit_residual");

    /// <summary>The plan's settings with J fitted to one more round.</summary>
    public static PullbackSettings Refit(Tally tally, Plan plan)
    {
        var settings = (PullbackSettings)plan.Settings;
        if (tally.ScatterOf(Rows) is not { } rows)
        {
            return settings;
        }

        int perNode = PathSums.CountFor(steps: 0, plan.Model.TermCount);
        settings = settings with { FitRows = [.. settings.FitRows, rows] };
        int[][] used = Used(settings.Schedule, perNode);
        double[] prior = [.. used.Select(sums => settings.Fit.ElementAtOrDefault(sums[0]))];
        double[] slopes = Regression.Fit(settings.FitRows, prior).Slopes;
        double[] fit = new double[(settings.Schedule.Steps + 1) * perNode];
        foreach ((int[] sums, double slope) in used.Zip(slopes))
        {
            Array.ForEach(sums, index => fit[index] = Round.Precise(slope));
        }

        return settings with { Fit = fit };
    }

    /// <summary>The variance of ln|F| that the best J would leave in a round's rows, or NaN.</summary>
    public static double LeastVariance(Tally tally) =>
        tally.ScatterOf(Rows) is { } rows ? Regression.Fit([rows], prior: new double[rows.Mean.Length - 1]).Variance : double.NaN;

    /// <param name="logVolume">ln|det E| on the map's last trace.</param>
    public static void Note(PullbackTransition transition, double logVolume, Tally tally)
    {
        double[] sums = transition.Surface.Sums.Values();
        int perNode = sums.Length / transition.Map.Nodes.Count;
        double[] row = [.. Used(transition.Map.Schedule, perNode).Select(group => group.Sum(index => sums[index])), logVolume];
        if (row.All(double.IsFinite))
        {
            tally.Add(Residual, logVolume - transition.Surface.FittedLogVolume);
            tally.Add(Rows, Scatter.Of(row));
        }
    }

    protected override void Read(PullbackTransition transition, Sighting sighting, Tally tally) =>
        Note(transition, transition.Determinant.Measure(sighting.Random).Value.Real, tally);

    // The sums of nodes that are evenly spread over each leg of the map, with the start, the turning point and the end among them.
    private static int[][] Used(FlowSchedule schedule, int perNode)
    {
        int backIntervals = (NodesUsed - 1) / 2, forwardIntervals = NodesUsed - 1 - backIntervals;
        IEnumerable<int> Spread(int first, int steps, int intervals) =>
            Enumerable.Range(0, intervals + 1).Select(i => first + (int)Math.Round((double)steps * i / intervals));
        IEnumerable<int> nodes = Spread(0, schedule.BackSteps, backIntervals)
            .Union(Spread(schedule.BackSteps, schedule.ForwardSteps, forwardIntervals));
        var bySlope = Enumerable.Range(0, perNode).ToLookup(sum => sum == perNode - 1 ? sum : Math.Min(sum, MostTermsApart - 1));
        return [.. from node in nodes from sums in bySlope select sums.Select(sum => node * perNode + sum).ToArray()];
    }
}
