using LatticeWV.Sampling;
using LatticeWV.Sampling.Monitoring;
using MathNet.Numerics.Statistics;

namespace LatticeWV.Analysis.Diagnostics;

/// <summary>Is there a region that is known to exist, and that the chains have missed or hardly ever passed to?</summary>
internal static class CoverageChecks
{
    // Sectors with a smaller share of the rows than this cannot move an estimate much.
    private const double LeastShareOfSectors = 0.02;

    // The least length of a run, in units of the winding's τ_int: about two dozen passages.
    private const double ShortestRun = 50;

    // Warm-up knows the weight of other sectors roughly. So many rows that are due there do not fall short by this factor by chance.
    private const double FewestDue = 16, Shortfall = 10;

    // A landmark can flicker to the stray's value in a region that is not the stray's. So a chain must stay there: for this
    // share of its length, and at most for so many trajectories.
    private const double ShareOfStay = 0.01, LongestStay = 24;

    public static IEnumerable<Warning?> All(Summary summary) =>
        [Trapped(summary), FrozenSector(summary) ?? Plateau(summary), NoStarts(summary)];

    private static Warning? NoStarts(Summary summary) => !summary.History.Settings.OwesStarts ? null : new Warning(
        Problem.NoStarts,
        "The chain has not been compared with dispersed starts.",
        "If it is trapped in one region, the estimates are wrong, and no other diagnostic would tell.",
        $"Run the same command again, with at least {StartsReport.FewestRowsForVerdict} run.trajectories: it makes the starts, "
            + "and keeps its rows. If they cannot move on this surface, start a new run with a smaller sampler.flow_time.");

    // Warm-up had only a few trajectories to judge by. A chain that has since stayed on both sides has answered it.
    private static Warning? Trapped(Summary summary)
    {
        if (summary.History.Settings is not { SplitIn: { } column, SplitBetween: [double home, double stray] }
            || Landmarks.Of(summary.History.Observables).FirstOrDefault(landmark => landmark.Name == column) is not { } landmark)
        {
            return null;
        }

        Series trace = summary.History.Ensemble.Trace(landmark.Value);
        bool Spans(double[] stays) => stays.Min() <= Math.Min(home, stray) && stays.Max() >= Math.Max(home, stray);
        return IsUnmeasured(trace) || trace.Chains.Select(chain => Stays(chain, trace.Spacing)).Any(Spans) ? null : new Warning(
            column == MonitorColumns.Winding ? Problem.FrozenSector : Problem.Trapped,
            $"The chain is trapped: in warm-up it stayed near {column} = {home:g3}, another start stayed near {stray:g3}, "
                + "and no chain has since passed from one to the other.",
            "A region of comparable weight is missed, so the estimates may be wrong by any number of errors.",
            Remedies.ForTrap(summary));
    }

    // Later measurements on saved configurations may lack the column. They inherit the run's own warnings.
    private static bool IsUnmeasured(Series trace) => trace.Chains.All(chain => chain.All(double.IsNaN));

    // The medians of consecutive stretches.
    private static double[] Stays(double[] chain, double spacing)
    {
        int rows = (int)Math.Ceiling(Math.Min(ShareOfStay * chain.Length, LongestStay / spacing));
        return [.. chain.Chunk(rows).Take(chain.Length / rows).Select(ArrayStatistics.MedianInplace)];
    }

    // Within one sector a particle number differs from a whole number by the weights of the next sectors on that configuration. If
    // these have no mean, because each decade is nearly as common as the last, then the other sectors' true weight is never seen.
    private static Warning? Plateau(Summary summary)
    {
        const double Flat = 1e-3, Rounding = 1e-13;
        foreach ((int index, string name) in summary.History.IsEntire ? [] : summary.History.Scalars)
        {
            Series trace = summary.History.Ensemble.Trace(one => one.Observables[index].Real);
            if (trace.Quantiles(0.25, 0.5, 0.75) is not [double low, double level, double high] || !(high - low < Flat * Math.Abs(level)))
            {
                continue;
            }

            double[] largest = [.. trace.Chains.SelectMany(chain => chain)
                .Select(value => Math.Max(Math.Abs(value / level - 1), Rounding)).OrderDescending().Take((int)Math.Sqrt(trace.Count))];
            if (largest.Length >= Tail.Leaders && largest.Average(value => Math.Log(value / largest[^1])) > 1)
            {
                return new Warning(
                    Problem.FrozenSector,
                    $"{name} keeps the value {level:g6}, but for rare excursions whose sizes span many decades.",
                    "The chain stays in one sector, such as one particle number, and others may hold any share of the weight.",
                    "Start a new run at a higher temperature, or with other parameters, where the chain passes between the sectors.");
            }
        }

        return null;
    }

    private static Warning? FrozenSector(Summary summary)
    {
        Series winding = summary.History.Ensemble.Trace(one => one.Extras[MonitorColumns.Winding]);
        if (IsUnmeasured(winding))
        {
            return null;
        }

        double inCommonest = winding.Chains.SelectMany(chain => chain).CountBy(sector => sector).Max(sector => sector.Value);
        double elsewhere = 1 - inCommonest / winding.Count;
        double tau = GammaMethod.Mean(winding).TauInt, weight = summary.History.Settings.SectorWeight ?? 0, due = weight / (1 + weight);
        string? finding =
            elsewhere > LeastShareOfSectors && summary.Trajectories < ShortestRun * tau
                ? $"its tau_int is at least {tau:F0} trajectories, and the run has {summary.Trajectories}"
            : due > LeastShareOfSectors / 2 && elsewhere < due / Shortfall && due * winding.Count > FewestDue
                ? $"other sectors hold at least {100 * due:0.#}% of the weight, and {100 * elsewhere:0.##}% of the rows"
            : null;
        return finding is null ? null : new Warning(
            Problem.FrozenSector,
            $"The winding number hardly changes: {finding}.",
            "The sectors are not weighed rightly, which biases the estimates and flatters the average phase.",
            $"{Remedies.ForTrap(summary)} Or extend this run at least tenfold.");
    }
}
