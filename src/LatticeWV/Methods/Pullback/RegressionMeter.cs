using LatticeWV.Tuning;

namespace LatticeWV.Methods.Pullback;

/// <summary>ln|det E| and the <see cref="PathSums"/> that may enter J, as the moments of a <see cref="Regression"/>.</summary>
internal sealed class RegressionMeter : PullbackInstrument
{
    // Neighbouring nodes are nearly collinear, and each that is used costs a sweep in the force. So only about so many are.
    private const int NodesUsed = 6;

    // A fit costs the cube of its slopes, and a few hundred rows cannot tell more apart. Any further terms share the last slope.
    private const int MostTermsApart = 24;

    private static readonly Reading Moments = new("fit_moments"), SumsPerNode = new("sums_per_node");

    /// <summary>ln|det E| − J.</summary>
    public static Reading Residual { get; } = new("fit_residual");

    /// <summary>The weights of J after what the rounds have seen.</summary>
    public static IReadOnlyList<double> Refit(Tally tally, PullbackSettings settings)
    {
        if (tally.RecordsOf(Moments).Count == 0)
        {
            return settings.Fit;
        }

        int perNode = (int)tally[SumsPerNode].Mean;
        int[][] used = Used(settings.Schedule, perNode);
        double[] prior = [.. used.Select(sums => settings.Fit.ElementAtOrDefault(sums[0]))];
        double[] slopes = Regression.Slopes(tally.RecordsOf(Moments), prior);
        double[] fit = new double[(settings.Schedule.Steps + 1) * perNode];
        foreach ((int[] sums, double slope) in used.Zip(slopes))
        {
            Array.ForEach(sums, index => fit[index] = Round.Precise(slope));
        }

        return fit;
    }

    protected override void Read(PullbackTransition transition, Sighting sighting, Tally tally)
    {
        double logVolume = transition.Determinant.Measure(sighting.Random).Value.Real;
        double[] sums = transition.Surface.Sums.Values();
        int perNode = sums.Length / transition.Map.Nodes.Count;
        double[] row = [.. Used(transition.Map.Schedule, perNode).Select(group => group.Sum(index => sums[index])), logVolume];
        if (row.All(double.IsFinite))
        {
            tally.Add(Residual, logVolume - transition.Surface.FittedLogVolume);
            tally.Add(SumsPerNode, perNode);
            if (tally.RecordsOf(Moments).Count == 0)
            {
                tally.Record(Moments, Regression.Begin(row));
            }

            Regression.Add(tally.RecordsOf(Moments)[0], row);
        }
    }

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
