using LatticeWV.Sampling;

namespace LatticeWV.Runs.Storage;

/// <summary>Reads what <see cref="RowWriter"/> has written so far.</summary>
internal static class RowReader
{
    /// <exception cref="BadInputException">A file is damaged.</exception>
    public static List<Row> Read(ChainFolder folder, RowFormat format)
    {
        format = format.ForFile(folder.Measurements);
        List<Row> rows = CsvLines.Read(folder.Measurements, format.Header, format.Read);
        RequireNumbers(folder.Measurements, rows.Select(row => row.Number), Enumerable.Range(1, rows.Count).Select(number => (long)number));
        if (format.CorrelatorHeader is { } header)
        {
            ReadCorrelator(folder.Correlator, header, format, rows);
        }

        return rows;
    }

    // The file of a running job may have gone further than the rows.
    private static void ReadCorrelator(string path, string header, RowFormat format, List<Row> rows)
    {
        List<long> found = CsvLines.Read(path, header, cells =>
        {
            long number = cells.Long();
            if (number >= 1 && number <= rows.Count && rows[(int)number - 1].Measurement is { } measured)
            {
                format.ReadCorrelator(cells, measured);
            }

            return number;
        });
        long[] wanted = [.. rows.Where(row => row.Measurement is not null).Select(row => row.Number)];
        RequireNumbers(path, found, wanted);
        if (found.Count < wanted.Length)
        {
            throw new BadInputException($"{path} lacks the two-point function from trajectory {wanted[found.Count]} on.");
        }

        if (found.FindIndex(wanted.Length, number => number <= rows.Count) is >= 0 and int repeated)
        {
            throw CsvLines.DamageAt(path, repeated, $"it should hold a trajectory after {rows.Count}");
        }
    }

    private static void RequireNumbers(string path, IEnumerable<long> found, IEnumerable<long> wanted)
    {
        foreach ((int index, (long number, long expected)) in found.Zip(wanted).Index())
        {
            if (number != expected)
            {
                throw CsvLines.DamageAt(path, index, $"it should hold trajectory {expected}");
            }
        }
    }
}
