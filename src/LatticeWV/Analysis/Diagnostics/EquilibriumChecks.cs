using static LatticeWV.Analysis.Diagnostics.Significance;

namespace LatticeWV.Analysis.Diagnostics;

/// <summary>
/// Have the chains forgotten where they started? In equilibrium every function of the configuration has one distribution at
/// all times and in all chains. So these tests use plain histories, which are free of the noise of F, with outliers clipped.
/// </summary>
internal static class EquilibriumChecks
{
    // The least lengths, in units of τ_int.
    private const int ShortestRun = 50, ShortestChain = 10;

    public static IEnumerable<Warning?> All(Summary summary)
    {
        Ensemble ensemble = summary.History.Ensemble;
        (string Name, Series Series)[] all = ensemble.Map(Traces(summary), trace => (trace.Name, ClippedInPlace(trace.Find()).Coarse()));
        (string Name, Series Series)[] traces = [.. all.Where(trace => Varies(trace.Series))];
        Func<Warning?>[] checks = [() => TooShort(summary, traces), () => Drift(traces), () => ChainsDisagree(traces)];
        return ensemble.Map(checks, check => check());
    }

    private static IEnumerable<(string Name, Func<Series> Find)> Traces(Summary summary)
    {
        Ensemble ensemble = summary.History.Ensemble;
        yield return ("the flow time", () => ensemble.FlowTimes);
        yield return ("the action", () => ensemble.Trace(one => one.Action.Real));
        yield return ("the phase of the weight", () => ensemble.Trace(one => Math.Sin(one.Weight.Phase)));
        foreach ((int index, string name) in summary.History.Scalars)
        {
            yield return (name, () => ensemble.Trace(one => one.Observables[index].Real));
        }
    }

    // Nothing else has seen the series yet.
    private static Series ClippedInPlace(Series series)
    {
        double[] quartiles = series.Quantiles(0.25, 0.75);
        double reach = 1.5 * (quartiles[1] - quartiles[0]);
        foreach (double[] chain in reach > 0 ? series.Chains : [])
        {
            for (int i = 0; i < chain.Length; i++)
            {
                chain[i] = Math.Min(Math.Max(chain[i], quartiles[0] - reach), quartiles[1] + reach);
            }
        }

        return series;
    }

    // By more than rounding.
    private static bool Varies(Series series)
    {
        double least = series.Chains.Min(chain => chain.Min()), most = series.Chains.Max(chain => chain.Max());
        return most - least > 1e-10 * Math.Abs(most);
    }

    private static Warning? TooShort(Summary summary, (string Name, Series Series)[] traces)
    {
        (string name, double tau) = traces.Select(trace => (trace.Name, GammaMethod.Mean(trace.Series).TauInt))
            .Concat(summary.Scalars.Select(one => (one.Name, one.Re.TauInt)))
            .Append((Name: "the measurements", TauInt: summary.Trajectories / (2.0 * summary.History.Ensemble.Count)))
            .MaxBy(one => one.TauInt);
        int chains = summary.History.Chains.Count;
        double needed = tau * Math.Max(ShortestRun, ShortestChain * chains);
        return summary.Trajectories >= needed ? null : new Warning(
            Problem.TooShort,
            $"The run is too short for its autocorrelation: tau_int of {name} is at least {tau:F1} trajectories, "
                + $"and it has {summary.Trajectories}{(chains > 1 ? $" in {chains} chains" : "")}.",
            "The errors are unreliable, and probably too small.",
            $"Extend it to at least {Math.Ceiling(2 * needed / chains):F0} trajectories a chain.");
    }

    // The start of the chains against their second half, whose fluctuations about a line set the error: a drift must not inflate it.
    private static Warning? Drift((string Name, Series Series)[] traces)
    {
        (string Name, double Fraction)[] starts = [("tenth", 0.1), ("half", 0.5)];
        return Worst([
            .. from trace in traces
               let late = trace.Series.Part(0.5, 1)
               let settled = GammaMethod.FromDeviations(late.Mean, Detrended(late), fitted: late.Chains.Length + 1)
               where late.Count * late.Spacing >= ShortestRun / 2 * settled.TauInt
               from start in starts
               let early = trace.Series.Part(0, start.Fraction)
               let error = settled.Error * Math.Sqrt(1 + (double)late.Count / early.Count)
               select ((Trace: trace.Name, Start: start.Name), settled with { Value = early.Mean - settled.Value, Error = error }),
        ]) is not var (worst, difference) ? null : new Warning(
            Problem.Drift,
            $"The run drifts: the mean of {worst.Trace} in its first {worst.Start} is {InErrors(difference)} from that in its second half.",
            "Warm-up ended before equilibrium, or a mode is slower than the run, so the estimates may be biased.",
            "Start a new run with a longer run.warmup.");
    }

    private static Series Detrended(Series series)
    {
        static double Time(int i, double[] chain) => (i + 0.5) / chain.Length - 0.5;

        double[][] residuals = Array.ConvertAll(series.Chains, Centred);
        double overlap = 0, norm = 0;
        foreach (double[] chain in residuals)
        {
            for (int i = 0; i < chain.Length; i++)
            {
                overlap += Time(i, chain) * chain[i];
                norm += Time(i, chain) * Time(i, chain);
            }
        }

        double slope = overlap / norm;
        foreach (double[] chain in residuals)
        {
            for (int i = 0; i < chain.Length; i++)
            {
                chain[i] -= slope * Time(i, chain);
            }
        }

        return series with { Chains = residuals };
    }

    // An analysis of variance: the scatter of the chains' means against the fluctuations within the chains.
    private static Warning? ChainsDisagree((string Name, Series Series)[] traces)
    {
        foreach ((string name, Series series) in traces.Where(trace => trace.Series.Chains.Length > 1))
        {
            int chains = series.Chains.Length;
            double mean = series.Mean;
            double between = series.Chains.Sum(chain => chain.Length * Math.Pow(chain.Average() - mean, 2)) / (chains - 1);
            Series centred = series with { Chains = Array.ConvertAll(series.Chains, Centred) };
            Estimate within = GammaMethod.FromDeviations(mean, centred, fitted: chains);
            double ratio = between / (within.Error * within.Error * series.Count);

            // With hundreds of chains, a few percent of bias in the error would be significant.
            if (ratio > 2 && IsExcess(ratio, chains - 1, within.Freedom, traces.Length))
            {
                string factor = ratio < 1e4 ? $"{Math.Sqrt(ratio):F1}" : "over 100";
                return new Warning(
                    Problem.ChainsDisagree,
                    $"The {chains} chains disagree: their means of {name} scatter {factor} times as much as their errors allow.",
                    "They are caught in different regions, and pooling them does not weigh those regions rightly.",
                    "Run longer, with a longer run.warmup, and with wv-hmc or tlt if the method is gt-hmc.");
            }
        }

        return null;
    }

    private static double[] Centred(double[] chain)
    {
        double mean = chain.Average();
        return Array.ConvertAll(chain, x => x - mean);
    }
}
