using LatticeWV.Sampling;

namespace LatticeWV.Runs.Storage;

/// <summary>How far a chain's rows had been written when a checkpoint was taken.</summary>
internal readonly record struct RowMark(FileMark Measurements, FileMark Correlator)
{
    /// <summary>The file that has lost or changed some of those rows, if any.</summary>
    public string? BrokenFile(ChainFolder folder) =>
        !AppendOnlyFile.Holds(folder.Measurements, Measurements) ? folder.Measurements
        : !AppendOnlyFile.Holds(folder.Correlator, Correlator) ? folder.Correlator
        : null;
}

/// <summary>Appends a chain's rows to its CSV files, after cutting them back to a mark.</summary>
internal sealed class RowWriter(ChainFolder folder, RowFormat format, RowMark mark = default) : IDisposable
{
    private readonly AppendOnlyFile _measurements = new(folder.Measurements, format.Header, mark.Measurements);
    private readonly AppendOnlyFile? _correlator =
        format.CorrelatorHeader is { } header ? new(folder.Correlator, header, mark.Correlator) : null;

    private readonly CellWriter _cells = new();

    public void Append(Row row)
    {
        // The two-point function goes first, so that a reader who sees a row also finds the rest of it.
        if (_correlator is not null && row.Measurement is { } measured)
        {
            format.WriteCorrelator(row.Number, measured, _cells);
            _correlator.Append(_cells.Take());
        }

        format.Write(row, _cells);
        _measurements.Append(_cells.Take());
    }

    /// <summary>Puts every row so far on the disk.</summary>
    public RowMark Sync()
    {
        _correlator?.Sync();
        _measurements.Sync();
        return new RowMark(_measurements.Mark, _correlator?.Mark ?? default);
    }

    public void Dispose()
    {
        _correlator?.Dispose();
        _measurements.Dispose();
    }
}
