using LatticeWV.Sampling;

namespace LatticeWV.Analysis;

/// <summary>
/// Estimates for a progress display, at a constant cost for each row: a jackknife over bins that grow with the run.
/// Its errors are too small until the run is some hundred τ_int long. Not thread-safe.
/// </summary>
/// <param name="observables">How many of the model's observables to follow, from the first.</param>
internal sealed class RunningEstimate(Window window, int observables)
{
    private const int MostBins = 32;

    // In each bin, the observables and then the phase.
    private List<RatioSums[]> _bins = [];
    private long _binSize = 1, _measured, _rows, _accepted;

    public double Acceptance => (double)_accepted / _rows;

    public ComplexEstimate AveragePhase => Observable(observables);

    public ComplexEstimate Observable(int index) => Jackknife.Estimate([.. _bins.Select(bin => bin[index])]);

    /// <summary>Rows of several chains may come in any order.</summary>
    public void Add(Row row)
    {
        _rows++;
        _accepted += row.Update.Trajectory.Accepted ? 1 : 0;
        if (row.Measurement is not { } measured || !window.Contains(row.Update.FlowTime))
        {
            return;
        }

        if (_measured == MostBins * _binSize)
        {
            _bins = [.. _bins.Chunk(2).Select(pair => pair[0].Zip(pair[1], (a, b) => a + b).ToArray())];
            _binSize *= 2;
        }

        if (_measured++ % _binSize == 0)
        {
            _bins.Add(new RatioSums[observables + 1]);
        }

        for (int i = 0; i < observables; i++)
        {
            _bins[^1][i] += new RatioSums(measured.Weight * measured.Observables[i], measured.Weight);
        }

        _bins[^1][observables] += new RatioSums(measured.Weight, RowAverage.ModulusOf(measured));
    }
}
