using System.Text.Json;

namespace LatticeWV.Sampling;

/// <summary>How messages name methods and times.</summary>
internal static class Wording
{
    /// <summary>As inputs and summaries spell it.</summary>
    public static string Of(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    /// <summary>The time of one core for some counted work.</summary>
    public static string Work(double work) => Time(work * WorkEstimate.SecondsPerWork);

    /// <summary>A forecast, to two digits.</summary>
    public static string Time(double seconds)
    {
        (double unit, string name) = seconds switch
        {
            < 1e-3 => (1e-6, "us"),
            < 1 => (1e-3, "ms"),
            < 120 => (1, "s"),
            < 7200 => (60, "minutes"),
            < 172_800 => (3600, "hours"),
            _ => (86_400, "days"),
        };
        return seconds < 1e9 ? $"{double.Parse($"{seconds / unit:G2}", provider: null)} {name}" : "ages";
    }
}
