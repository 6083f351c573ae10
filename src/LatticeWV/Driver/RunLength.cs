using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Driver;

/// <summary>What warm-up sets for a run whose length is left open.</summary>
internal static class RunLength
{
    // So many rows are written and analysed within a second or two, and leave room for a few more invocations.
    private const double RowsOfInvocation = 250_000;

    /// <summary>Without a wall time, the rows that the phase needs. With one, the samples in a row that make the run last.</summary>
    public static SamplerWishes SpellOut(SamplerWishes frozen, Entrant chosen, WarmUpBudget budget)
    {
        if (!budget.AreRowsFree || chosen.Trial is not { } trial)
        {
            return frozen;
        }

        if (budget.WallTime is not { } time)
        {
            double rows = RaceRules.UsualSamples * trial.RowsPerSample;
            bool isWorthIt = trial is { HasSignal: true, Penalty: > 4 } && rows * trial.WorkPerRow < 10 * budget.Work;
            return frozen with { RowsNeeded = isWorthIt ? (long)Round.Tidy(rows) : null };
        }

        double samples = time.TotalSeconds * Math.Min(budget.Chains, budget.Workers) / trial.SecondsPerRow / RowsOfInvocation;
        bool mayAverage = budget.MayAverageRows && chosen.Method.HasOneSurface && samples >= 2;
        int? perRow = mayAverage ? (int)Round.Tidy(Math.Floor(Math.Min(samples, 1e6))) : null;
        return frozen with { SamplesPerRow = frozen.SamplesPerRow ?? perRow };
    }
}
