namespace LatticeWV.Analysis.Diagnostics;

/// <summary>Runs the diagnostics that a run's data can support. docs/diagnostics.md explains each.</summary>
internal static class Checks
{
    public static IReadOnlyList<Warning> All(Summary summary)
    {
        List<Warning?> found = [.. MotionChecks.All(summary), .. AccuracyChecks.All(summary), EstimateChecks.NotFinite(summary)];
        if (EstimateChecks.NoEstimates(summary) is { } none)
        {
            found.Add(none);
        }
        else
        {
            found.AddRange(EquilibriumChecks.All(summary));
            found.AddRange(CoverageChecks.All(summary));

            // The rest divide by ⟨F⟩.
            found.AddRange(EstimateChecks.PhaseZero(summary) is { } zero ? [zero] : EstimateChecks.OfRatios(summary));
        }

        return [.. found.OfType<Warning>().OrderBy(warning => warning.Problem)];
    }
}
