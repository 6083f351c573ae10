using LatticeWV.Sampling;

namespace LatticeWV.Runs.Storage;

/// <summary>Reads what <see cref="RowWriter"/> has written so far.</summary>
internal static class RowReader
{
    /// <exception cref="BadInputException">A file is damaged.</exception>
    public static List<Row> Read(ChainFolder folder, RowFormat format)
    {
        List<Row> rows = [];
        format = format.ForFile(folder.Measurements);
        ReadLines(folder.Measurements, format.Header, line =>
        {
            Row row = format.Read(line);
            rows.Add(row.Number == rows.Count + 1 ? row : throw new FormatException($"it should hold trajectory {rows.Count + 1}"));
        });

        if (format.CorrelatorHeader is { } header)
        {
            var waiting = new Queue<Row>(rows.Where(row => row.Measurement is not null));
            ReadLines(folder.Correlator, header, line =>
            {
                if (waiting.TryDequeue(out Row? row))
                {
                    format.ReadCorrelator(line, row.Number, row.Measurement!);
                }
            });
            if (waiting.TryPeek(out Row? bare))
            {
                throw new BadInputException($"{folder.Correlator} lacks the two-point function from trajectory {bare.Number} on.");
            }
        }

        return rows;
    }

    private static void ReadLines(string path, string header, Action<string> read)
    {
        int number = 0;
        try
        {
            foreach (string line in AppendOnlyFile.Lines(path))
            {
                if (++number > 1)
                {
                    read(line);
                }
                else if (line != header)
                {
                    throw new FormatException("the columns are not those of the run's input.toml");
                }
            }
        }
        catch (FormatException fault)
        {
            throw new BadInputException($"{path} is damaged at line {number}: {fault.Message}.");
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException($"Cannot read {path}: {fault.Message}");
        }
    }
}
