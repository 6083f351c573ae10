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
        Trajectory[][] history = [.. chains.Select(rows => rows.Select(row => kind(row.Update)).OfType<Trajectory>().ToArray())];
        double count = history.Sum(chain => chain.Length);
        Series deltaH = Series.Of(history, one => double.IsNaN(one.DeltaH) ? double.PositiveInfinity : one.DeltaH);
        return new Motion(
            Total(one => one.Accepted ? 1 : 0) / count,
            Total(one => !one.Accepted && one.Steps.Failed > 0 ? 1 : 0) / count,
            new StepTotals(
                Total(one => one.Steps.Tried), Total(one => one.Steps.Diverged), Total(one => one.Steps.Unconverged),
                Total(one => one.Steps.Irreversible), Total(one => one.Steps.Bounced)),
            GammaMethod.Mean(deltaH.Select(x => Math.Exp(-x))),
            GammaMethod.Mean(deltaH.Select(Balance)));

        long Total(Func<Trajectory, long> term) => history.Sum(chain => chain.Sum(term));
    }

    // P(−ΔH) = exp(−ΔH) P(ΔH) gives mean zero to any odd function times min(1, exp(−ΔH)). The mean of exp(−ΔH) itself
    // rests on rare large terms, and so falls short of 1 by many of its errors in too many sound runs.
    private static double Balance(double deltaH) => Math.Tanh(deltaH) * Math.Min(1, Math.Exp(-deltaH));
}

/// <summary>A run's sum of <see cref="StepCounts"/>.</summary>
internal readonly record struct StepTotals(long Tried, long Diverged, long Unconverged, long Irreversible, long Bounced)
{
    public double FailedFraction => (double)(Diverged + Unconverged + Irreversible) / Tried;
}
