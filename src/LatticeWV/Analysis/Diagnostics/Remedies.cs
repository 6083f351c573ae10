using LatticeWV.Sampling;

namespace LatticeWV.Analysis.Diagnostics;

/// <summary>What to do next, from what warm-up measured of this method and of the others. Without that, the method's own advice.</summary>
internal static class Remedies
{
    // The independent samples that a remedy aims for.
    private const double Samples = 100;

    public static string Extend(Summary summary, double factor) =>
        $"Extend it to about {double.Parse($"{factor * summary.Trajectories / summary.History.Chains.Count:G2}", provider: null):F0} "
        + "trajectories a chain.";

    public static string ForNoSignal(Summary summary)
    {
        SamplerWishes used = summary.History.Settings;
        IReadOnlyList<MethodReport> methods = used.Report?.Methods ?? [];
        MethodReport? chosen = methods.FirstOrDefault(one => one.Standing == Standing.Chosen);
        double needed = Samples * chosen?.RowsPerSample / summary.History.Ensemble.Count ?? 0;

        // Its trial may have been lucky, but so may a rival's. Four times the rows halve the error.
        if (chosen?.AveragePhase is { } phase && needed > 1.0 / 4)
        {
            return $"Warm-up saw a phase of {phase:g2}. {Extend(summary, Math.Max(needed, 4))}";
        }

        if (Cheapest(methods, Standing.Dearer) is { AveragePhase: { } better } rival)
        {
            return $"Start a new run with {Named(rival)}, for which warm-up saw a phase of {better:g2}.";
        }

        if (used is { Report.CalmestFlowTime: { } calmest, FlowTime: [double t] } && calmest > t)
        {
            return $"Start a new run with sampler.flow_time = {calmest}, where warm-up saw the calmest phase.";
        }

        if ((Cheapest(methods, Standing.TooDear) ?? Cheapest(methods, Standing.NotTried)) is { TuningSeconds: { } seconds } untried)
        {
            return $"Start a new run with {Named(untried)}, which warm-up did not try: it takes about {Wording.Time(seconds)} to tune.";
        }

        string[] failed = [.. methods.Where(one => one.Standing == Standing.NoSignal).Select(one => Wording.Of(one.Method))];
        return failed.Length == 0
            ? summary.Review.RemedyForZeroPhase
            : $"Warm-up found no signal with {string.Join(", ", failed)} either. Run far longer, or take a smaller lattice.";
    }

    public static string ForTrap(Summary summary) =>
        Cheapest(summary.History.Settings.Report?.Methods ?? [], Standing.Dearer) is { AveragePhase: { } phase } rival
            ? $"Start a new run with {Named(rival)}, for which warm-up saw a phase of {phase:g2}."
            : summary.Review.RemedyForTrap;

    // An exact method comes first, whatever it costs.
    private static MethodReport? Cheapest(IEnumerable<MethodReport> methods, Standing standing) =>
        methods.Where(one => one.Standing == standing)
            .MinBy(one => (one.Method == Method.Langevin, one.SampleSeconds ?? one.TuningSeconds));

    private static string Named(MethodReport report) => $"sampler.method = \"{Wording.Of(report.Method)}\"";
}
