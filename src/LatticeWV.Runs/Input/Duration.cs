using System.Globalization;
using System.Text.RegularExpressions;

namespace LatticeWV.Runs.Input;

/// <summary>Lengths of time, as "1h30m" or as SLURM writes them.</summary>
internal static partial class Duration
{
    private const decimal MostSeconds = 100m * 365 * 86400;

    private static readonly (string Name, int Seconds)[] Units = [("d", 86400), ("h", 3600), ("m", 60), ("s", 1)];

    /// <summary>Null unless the text is a positive time of at most a century.</summary>
    public static TimeSpan? Parse(string text)
    {
        Match match = WithUnits().Match(text) is { Success: true } withUnits ? withUnits : Slurm().Match(text);
        decimal seconds = Units.Sum(unit => match.Groups[unit.Name] is { Success: true } count
            ? unit.Seconds * decimal.Parse(count.Value, CultureInfo.InvariantCulture)
            : 0);
        return seconds is >= 1e-7m and <= MostSeconds ? TimeSpan.FromTicks((long)(seconds * TimeSpan.TicksPerSecond)) : null;
    }

    /// <summary>In the largest unit that divides it.</summary>
    public static string Format(TimeSpan time)
    {
        decimal seconds = (decimal)time.Ticks / TimeSpan.TicksPerSecond;
        (string name, int size) = Units.FirstOrDefault(unit => seconds % unit.Seconds == 0, Units[^1]);
        return string.Create(CultureInfo.InvariantCulture, $"{seconds / size:0.#######}{name}");
    }

    private const string Number = @"[0-9]{1,12}(\.[0-9]{1,12})?";

    private const string Days = $"(?<d>{Number}) *(d|days?)";
    private const string Hours = $"(?<h>{Number}) *(h|hrs?|hours?)";
    private const string Minutes = $"(?<m>{Number}) *(m|mins?|minutes?)";
    private const string Seconds = $"(?<s>{Number}) *(s|secs?|seconds?)";
    private const string Digits = "[0-9]{1,9}";
    private const string DaysFirst = $"(?<d>{Digits})-(?<h>{Digits})(:(?<m>{Digits})(:(?<s>{Digits}))?)?";
    private const string SecondsLast = $"((?<h>{Digits}):)?(?<m>{Digits}):(?<s>{Digits})";

    [GeneratedRegex($"^({Days} *)?({Hours} *)?({Minutes} *)?({Seconds})?$", RegexOptions.IgnoreCase)]
    private static partial Regex WithUnits();

    // days-hours[:minutes[:seconds]] and [hours:]minutes:seconds.
    [GeneratedRegex($"^({DaysFirst}|{SecondsLast})$")]
    private static partial Regex Slurm();
}
