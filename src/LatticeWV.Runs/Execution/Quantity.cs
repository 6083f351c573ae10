namespace LatticeWV.Runs.Execution;

/// <summary>Quantities as messages give them.</summary>
internal static class Quantity
{
    public static string Count(long count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    public static string Shape(IEnumerable<int> extents) => string.Join('x', extents);

    public static string Bytes(double bytes) => bytes switch
    {
        >= 1e12 => $"{bytes / 1e12:F1} TB",
        >= 1e9 => $"{bytes / 1e9:F1} GB",
        >= 1e6 => $"{bytes / 1e6:F1} MB",
        _ => $"{Math.Ceiling(bytes / 1e3)} kB",
    };

    public static string Time(TimeSpan time) => time switch
    {
        { TotalDays: >= 1 } => $"{time.Days}d {time.Hours}h",
        { TotalHours: >= 1 } => $"{time.Hours}h {time.Minutes}m",
        { TotalMinutes: >= 1 } => $"{time.Minutes}m {time.Seconds}s",
        _ => $"{time.Seconds}s",
    };
}
