using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Driver;

/// <summary>What warm-up sets for a run whose length is left open.</summary>
internal static class RunLength
{
    // So many rows are written and analysed within a second or two, and leave room for a few more invocations.
    private const double RowsOfInvocation = 250_000;

    /// <summary>Without a wall time, the rows that the phase needs. With one, the samples that a row must hold for the run to last.</summary>
    public static SamplerWishes SpellOut(SamplerWishes frozen, Entrant chosen, WarmUpBudget budget)
    {
        if (!budget.AreRowsFree || chosen.Trial is not { } trial)
        {
            return frozen;
        }

        if (budget.WallTime is not { } time)
        {
            bool isWild = trial is { HasSignal: true, Penalty: > 4 } && trial.WorkPerRow * trial.Penalty * RaceRules.UsualSamples < 10 * budget.Work;
            return frozen with { RowsNeeded = isWild ? (long)Round.Tidy(RaceRules.UsualSamples * trial.Penalty) : null };
        }

        double samples = time.TotalSeconds * Math.Min(budget.Chains, budget.Workers) / trial.SecondsPerRow / RowsOfInvocation;
        bool mayAverage = budget.MayAverageRows && chosen.Method.HasOneSurface && samples >= 2;
        return frozen with { SamplesPerRow = frozen.SamplesPerRow ?? (mayAverage ? (int)Round.Tidy(Math.Floor(Math.Min(samples, 1e6))) : null) };
    }
}
