using LatticeWV.Sampling;

namespace LatticeWV.Analysis;

/// <summary>How well one kind of trajectory has worked, over all chains.</summary>
/// <param name="Abandoned">The fraction of trajectories that had a failed step and were not accepted.</param>
/// <param name="Creutz">⟨exp(−ΔH)⟩, which is 1 for a reversible, volume-preserving integrator in equilibrium.</param>
/// <param name="Imbalance">A bounded form of the same test, which is 0.</param>
internal sealed record Motion(double Acceptance, double Abandoned, StepTotals Steps, Estimate Creutz, Estimate Imbalance)
{
    public static Motion Of(IReadOnlyList<IReadOnlyList<Row>> chains, Func<Update, Trajectory?> kind)
    {
        (long accepted, long abandoned, StepTotals steps) = (0, 0, default);
        var deltaH = new List<double[]>();
        foreach (IReadOnlyList<Row> rows in chains)
        {
            var own = new List<double>(rows.Count);
            foreach (Row row in rows)
            {
                if (kind(row.Update) is { } one)
                {
                    accepted += one.Accepted ? 1 : 0;
                    abandoned += !one.Accepted && one.Steps.Failed > 0 ? 1 : 0;
                    steps = steps.Plus(one.Steps);
                    own.Add(double.IsNaN(one.DeltaH) ? double.PositiveInfinity : one.DeltaH);
                }
            }

            deltaH.Add([.. own]);
        }

        var series = new Series([.. deltaH.Where(chain => chain.Length > 0)]);
        double count = series.Count;
        Estimate creutz = GammaMethod.Mean(series.Select(x => Math.Exp(-x)));
        return new Motion(accepted / count, abandoned / count, steps, creutz, GammaMethod.Mean(series.Select(Balance)));
    }

    /// <summary>Null if there are no such trajectories.</summary>
    public static Motion? OfEmbedded(IReadOnlyList<IReadOnlyList<Row>> chains) =>
        chains.Any(rows => rows.Any(row => row.Update.Embedded is not null)) ? Of(chains, update => update.Embedded) : null;

    // P(−ΔH) = exp(−ΔH) P(ΔH) gives mean zero to any odd function times min(1, exp(−ΔH)). The mean of exp(−ΔH) itself
    // rests on rare large terms, and so falls short of 1 by many of its errors in too many sound runs.
    private static double Balance(double deltaH) => Math.Tanh(deltaH) * Math.Min(1, Math.Exp(-deltaH));
}

/// <summary>A run's sum of <see cref="StepCounts"/>.</summary>
internal readonly record struct StepTotals(long Tried, long Diverged, long Unconverged, long Irreversible, long Bounced)
{
    public double FailedFraction => (double)(Diverged + Unconverged + Irreversible) / Tried;

    public StepTotals Plus(StepCounts more) => new(
        Tried + more.Tried,
        Diverged + more.Diverged,
        Unconverged + more.Unconverged,
        Irreversible + more.Irreversible,
        Bounced + more.Bounced);
}
