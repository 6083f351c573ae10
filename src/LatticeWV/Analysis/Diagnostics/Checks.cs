namespace LatticeWV.Analysis.Diagnostics;

/// <summary>Runs the diagnostics that a run's data can support. docs/diagnostics.md explains each.</summary>
internal static class Checks
{
    public static IReadOnlyList<Warning> All(Summary summary)
    {
        List<Func<IEnumerable<Warning?>>> groups =
            [() => MotionChecks.All(summary), () => AccuracyChecks.All(summary), () => [EstimateChecks.NotFinite(summary)]];
        if (EstimateChecks.NoEstimates(summary) is { } none)
        {
            groups.Add(() => [none]);
        }
        else
        {
            groups.Add(() => EquilibriumChecks.All(summary));
            groups.Add(() => CoverageChecks.All(summary));

            // The rest divide by ⟨F⟩.
            groups.Add(() => EstimateChecks.PhaseZero(summary) is { } zero ? [zero] : EstimateChecks.OfRatios(summary));
        }

        Warning[] found = [.. summary.History.Ensemble.Map(groups, group => group().OfType<Warning>().ToArray()).SelectMany(some => some)];
        bool isVoid = found.Any(warning => warning.VoidsEstimates);
        return [.. found.OrderByDescending(warning => isVoid && warning.CostsSamples).ThenBy(warning => warning.Problem)];
    }
}
