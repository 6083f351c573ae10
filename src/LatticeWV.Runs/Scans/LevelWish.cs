using System.Globalization;
using LatticeWV.Analysis;
using LatticeWV.Derived;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Results;

namespace LatticeWV.Runs.Scans;

/// <summary>What --find asks for: the value of the scanned key at which a quantity has a level.</summary>
internal sealed record LevelWish(string Quantity, double Level)
{
    /// <exception cref="BadInputException">It is not NAME=NUMBER, or the scan cannot answer it.</exception>
    public static LevelWish Parse(string text, Scan scan)
    {
        if (text.Split('=', 2, StringSplitOptions.TrimEntries) is not [string name, string number]
            || ScanTable.Number(number) is not { } level
            || !double.IsFinite(level))
        {
            throw new BadInputException($"--find {text}: expected NAME=NUMBER, as in --find density=0.3");
        }

        scan.RequireCurve($"--find {text}", name);
        bool isWhole = scan.Points.Any(point => TomlEntries.FromOption(point.Value) is long);
        return isWhole ? throw new BadInputException($"--find {text}: {scan.Key} takes only whole numbers") : new LevelWish(name, level);
    }

    /// <summary>Writes find.csv, and returns the answer in words.</summary>
    /// <param name="found">Null if the scan does not pass the level.</param>
    public string Report(Scan scan, Reading? found)
    {
        Estimate estimate = found?.Estimate ?? Estimate.Unknown;
        string cells = found is null ? "," : string.Create(CultureInfo.InvariantCulture, $"{estimate.Value},{estimate.Error}");
        string table = $"{Quantity},{scan.Key},{scan.Key}_error\n{Level.ToString(CultureInfo.InvariantCulture)},{cells}\n";
        WholeFile.Write(Path.Combine(scan.Root, "find.csv"), table);
        return found is null
            ? $"{Quantity} does not clearly pass {Level} between these points. Widen the range, or run longer."
            : $"{Quantity} = {Level} at {scan.Key} = {estimate}";
    }
}
