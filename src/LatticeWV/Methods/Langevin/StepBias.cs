using LatticeWV.Analysis;
using LatticeWV.Sampling;
using LatticeWV.Sampling.Monitoring;

namespace LatticeWV.Methods.Langevin;

/// <summary>What the extrapolation to zero step may have left of the bias. Every error includes it.</summary>
/// <remarks>
/// It is taken to be half of the correction to the fine replica. A bias that were all of the third order would leave 4/7 of that.
/// </remarks>
internal sealed class StepBias(History history)
{
    // The correction is a quarter of the way from the coarse replica to zero step.
    private const double Share = 0.5 / 4;

    /// <summary>The rows as the coarse replica alone would have made them.</summary>
    public Ensemble Coarse { get; } = CoarseHistory(history).Ensemble;

    public static Complex Bound(Complex atZeroStep, Complex coarse) => Share * (atZeroStep - coarse);

    public Complex Of(Func<Ensemble, Complex> mean) => Bound(mean(history.Ensemble), mean(Coarse));

    private static History CoarseHistory(History history)
    {
        ComplexColumn[] columns = [.. history.Observables.Select(LangevinColumns.CoarseValue)];
        string[] names = history.Ensemble.Measurements.FirstOrDefault()?.Extras.Names ?? [];
        string[] sources = [LangevinColumns.Drift, .. names.Select(name => LangevinColumns.Coarse + name).Intersect(names)];
        string[] targets = [LangevinColumns.Drift, .. sources.Skip(1).Select(name => name[LangevinColumns.Coarse.Length..])];
        Row Coarser(Row row) => row.Measurement is not { } measured ? row : row with
        {
            Measurement = measured with
            {
                Observables = Array.ConvertAll(columns, column => column.In(measured)),
                Extras = new Extras(targets, Array.ConvertAll(sources, name => measured.Extras[name])),
            },
        };

        Row[][] chains = [.. history.Chains.Select(rows => rows.Select(Coarser).ToArray())];
        return new History(history.Observables, history.Settings, chains, history.IsEntire, history.Ensemble.Window);
    }
}
