using System.Globalization;
using System.Text.RegularExpressions;

namespace LatticeWV.Runs.Scans;

/// <summary>What --over asks for: a key of the input, and its values as TOML.</summary>
internal sealed partial record ScanValues(string Key, IReadOnlyList<string> Values)
{
    private const int MostValues = 10_000;

    /// <param name="over">"section.key=" and then values and ranges FROM:TO:STEP, with commas between.</param>
    /// <exception cref="BadInputException">It is not of that form.</exception>
    public static ScanValues Parse(string over)
    {
        if (over.Split('=', 2, StringSplitOptions.TrimEntries) is not [string key, string list] || !key.Contains('.'))
        {
            throw Refusal("expected section.key=FROM:TO:STEP or section.key=A,B,C, as in --over model.mu=0:1.2:0.1");
        }

        string[] values = [.. Separator().Split(list).Select(item => item.Trim()).SelectMany(Expand).Take(MostValues + 1)];
        return values.Length <= MostValues ? new ScanValues(key, values) : throw Refusal($"has more than {MostValues} values");

        IEnumerable<string> Expand(string item) => item.Split(':').Select(Number).ToArray() switch
        {
            _ when item.Length == 0 => throw Refusal("a value is missing"),
            [_] => [item],
            [{ } from, { } to, { } step] when step != 0 && Math.Sign(to - from) * Math.Sign(step) >= 0 => Range(from, to, step),
            [{ } from, { } to, { } step] => throw Refusal($"steps of {step} never lead from {from} to {to}"),
            _ => throw Refusal($"{item} is not a range FROM:TO:STEP of three numbers, written with decimal points"),
        };

        BadInputException Refusal(string cause) => new($"--over {over}: {cause}");
    }

    // Decimal arithmetic reaches 0.3 and 1.2 exactly.
    private static IEnumerable<string> Range(decimal from, decimal to, decimal step)
    {
        for (decimal value = from; step > 0 ? value <= to : value >= to; value += step)
        {
            yield return value.ToString(CultureInfo.InvariantCulture);
        }
    }

    private static decimal? Number(string text)
    {
        bool isNumber = decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal number);
        return isNumber && Math.Abs(number) < 1e20m ? number : null;
    }

    // A comma that is not inside a list such as [8, 8].
    [GeneratedRegex(@",(?![^\[]*\])")]
    private static partial Regex Separator();
}
