using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using LatticeWV.Sampling;

namespace LatticeWV.Runs.Input;

/// <summary>Converts an entry's value to what its key needs, or returns a <see cref="BadValue"/>.</summary>
/// <param name="folder">What a relative path starts from.</param>
internal delegate object ValueKind(object value, string folder);

/// <summary>The kinds of value that keys take, and the one way in which each is written back.</summary>
internal static partial class ValueKinds
{
    private const string Unsigned = @"([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?";
    private const RegexOptions Linear = RegexOptions.NonBacktracking;

    public static readonly BadValue NotUtf8 = new("has characters of a legacy code page: save the file as UTF-8");

    public static ValueKind Real { get; } = Number(_ => true, "");

    public static ValueKind Positive { get; } = Number(x => x > 0, "be greater than 0");

    public static ValueKind NotNegative { get; } = Number(x => x >= 0, "not be negative");

    public static ValueKind Tolerance { get; } = Number(x => x is > 0 and < 1, "lie between 0 and 1");

    /// <summary>Takes 2.0, [1.0, 2.0] and "1+2i", also as other languages print it: "(1+2j)", "1 + 2im", "1 + 2*I".</summary>
    public static ValueKind ComplexNumber { get; } = (value, _) => AsComplex(value) switch
    {
        null => DecimalComma(value as string ?? "") ?? Expected("be a complex number, such as 2.0, \"1+2i\" or [1.0, 2.0]", value),
        { } z => Complex.IsFinite(z) ? z : Expected("be a finite number", value),
    };

    public static ValueKind Flag { get; } = (value, _) =>
        value is bool ? value : bool.TryParse(value as string, out bool flag) ? flag : Expected("be true or false", value);

    public static ValueKind Text { get; } = (value, _) =>
        value is not string text ? Expected("be text in quotes", value) : text.Contains(InputText.Undecodable) ? NotUtf8 : text;

    public static ValueKind FullPath { get; } = (value, folder) => Text(value, folder) switch
    {
        string path when path.Length == 0 || path.Contains('\0') => Expected("be the path of a file", value),
        string path when path.StartsWith("~/", StringComparison.Ordinal) =>
            Path.Join(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), path[2..]),
        string path => Path.GetFullPath(path, folder),
        var bad => bad,
    };

    public static ValueKind Time { get; } = (value, _) => value is string text && Duration.Parse(text.Trim()) is { } time
        ? time
        : Expected("be a time above zero with its unit, such as \"90s\", \"10m\", \"1.5h\" or \"1-12:00:00\"", value);

    public static ValueKind Number(Func<double, bool> allowed, string rule) => (value, _) => AsNumber(value) switch
    {
        null => DecimalComma(value as string ?? "") ?? Expected("be a number", value),
        { } x when !double.IsFinite(x) => Expected("be a finite number", value),
        { } x => allowed(x) ? x : Expected(rule, value),
    };

    /// <summary>Also takes 8.0 and 1e4.</summary>
    public static ValueKind Whole<T>(long least, long most = int.MaxValue)
        where T : INumber<T> => (value, _) =>
    {
        long? whole = value as long? ?? (AsNumber(value) is { } x && double.IsInteger(x) && Math.Abs(x) <= 1L << 53 ? (long)x : null);
        return whole switch
        {
            _ when value is string text && ThousandsPoint().IsMatch(text) =>
                new BadValue($"{text} is ambiguous: write {text.Replace(".", "")} or {text[..^4]}"),
            null when AsNumber(value) is { } huge && double.IsInteger(huge) && huge > 0 =>
                TooLong(value as string ?? "") ?? new BadValue($"is too large{(huge < most ? " to be exact: write all its digits" : "")}"),
            null => Expected("be a whole number", value),
            _ when whole < least => Expected($"be at least {least}", value),
            _ when whole > most => new BadValue($"is too large: {whole} is more than {most}"),
            _ => T.CreateChecked(whole.Value),
        };
    };

    public static ValueKind OneOf(params int[] choices) => (value, _) => AsNumber(value) is { } x && choices.Any(choice => choice == x)
        ? (int)x
        : Expected($"be one of {string.Join(", ", choices)}", value);

    /// <summary>A lone value counts as a list of one.</summary>
    public static ValueKind ListOf<T>(ValueKind item) => (value, folder) =>
    {
        object[] items = [.. (value as object[] ?? [value]).Select(one => item(one, folder))];
        return items.OfType<BadValue>().FirstOrDefault() switch
        {
            { } bad when value is string => new BadValue($"{bad.Cause} (a list goes in brackets, as in [8, 8])"),
            { } bad => bad,
            _ => items.Length == 0 ? new BadValue("must not be an empty list") : items.Cast<T>().ToArray(),
        };
    };

    public static ValueKind Choice(Type choices) => (value, _) =>
        Enum.GetValues(choices).Cast<Enum>().FirstOrDefault(choice => value is string name && Spelling.Same(name, choice.ToString()))
        ?? (object)Expected($"be one of {string.Join(", ", Enum.GetValues(choices).Cast<Enum>().Select(Format))}", value);

    public static BadValue? DecimalComma(string text) => text switch
    {
        _ when Thousands().IsMatch(text) =>
            new BadValue($"{text} has a comma: write thousands as {text.Replace(",", "")}, and decimals with a point"),
        _ when CommaNumber().IsMatch(text) => new BadValue($"{text} has a decimal comma: write {text.Replace(',', '.')}"),
        _ => null,
    };

    public static bool SpellsComplexNumber(string text) => ComplexText().IsMatch(Unadorned(text));

    /// <summary>Null unless the text is a whole number beyond TOML's 64 bits.</summary>
    public static BadValue? TooLong(string text) =>
        BigInteger.TryParse(text, CultureInfo.InvariantCulture, out BigInteger whole) && whole > long.MaxValue
            ? new BadValue($"is too large: {text} is more than {long.MaxValue}")
            : null;

    /// <summary>TOML that reads back as the very same value.</summary>
    public static string Format(object value) => value switch
    {
        bool flag => flag ? "true" : "false",
        double x when !double.IsFinite(x) => double.IsNaN(x) ? "nan" : x > 0 ? "inf" : "-inf",
        double x => FormatFinite(x),
        Complex z => z.Imaginary == 0 ? Format(z.Real) : Format($"{Format(z.Real)}{(z.Imaginary > 0 ? "+" : "")}{Format(z.Imaginary)}i"),
        string text => $"\"{string.Concat(text.Select(Escaped))}\"",
        Enum choice => Format(JsonNamingPolicy.KebabCaseLower.ConvertName(choice.ToString())),
        MetricWish metric => Format(metric.IsIdentity ? "identity" : metric.Root ?? (object)"auto"),
        GuideWish guide => Format(guide.Factors is [] ? "none" : guide.Factors ?? (object)"auto"),
        TimeSpan time => Format(Duration.Format(time)),
        IReadOnlyList<double> and [double only] => Format(only),
        System.Collections.IEnumerable list => $"[{string.Join(", ", list.Cast<object>().Select(Format))}]",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
    };

    /// <summary>2.000, which much of the world writes for two thousand.</summary>
    [GeneratedRegex(@"^[1-9]\d{0,2}\.000$")]
    public static partial Regex ThousandsPoint();

    // Without a point or an exponent, TOML would read a whole number.
    private static string FormatFinite(double x)
    {
        string digits = (x + 0.0).ToString("R", CultureInfo.InvariantCulture).ToLowerInvariant();
        return digits.AsSpan().ContainsAny('.', 'e') ? digits : $"{digits}.0";
    }

    private static string Escaped(char c) => c is '"' or '\\' ? $"\\{c}" : char.IsControl(c) ? $"\\u{(int)c:X4}" : $"{c}";

    private static double? AsNumber(object value) => value switch
    {
        long whole => whole,
        double real => real + 0.0, // −0 is 0.
        string text when double.TryParse(Unadorned(text), NumberStyles.Float, CultureInfo.InvariantCulture, out double real) => real + 0.0,
        _ => null,
    };

    private static Complex? AsComplex(object value)
    {
        (object re, object im) = value switch
        {
            object[] and [var first, var second] => (first, second),
            string text when ComplexText().Match(Unadorned(text)) is { Success: true } match => Parts(match.Groups),
            _ => (value, 0.0),
        };
        return (AsNumber(re), AsNumber(im)) is ({ } real, { } imaginary) ? new Complex(real, imaginary) : null;

        static (object, object) Parts(GroupCollection parts) =>
            (parts["re"].Success ? parts["re"].Value : "0", parts["sign"].Value + (parts["im"].Success ? parts["im"].Value : "1"));
    }

    // Without Python's parentheses, and without the minus signs and dashes of typeset text.
    private static string Unadorned(string text) =>
        (text.Trim() is ['(', .. string inner, ')'] ? inner : text).Replace('\u2212', '-').Replace('\u2013', '-');

    private static BadValue Expected(string rule, object value) => value as BadValue ?? new BadValue($"must {rule}, not {Format(value)}");

    [GeneratedRegex($@"^\s*((?<re>[+-]?{Unsigned})\s*(?<sign>[+-])|(?<sign>[+-])?)\s*(?<im>{Unsigned})?\s*(\*\s*)?([ijIJ]|im)\s*$", Linear)]
    private static partial Regex ComplexText();

    [GeneratedRegex(@"^[+-]?\d+,\d+([eE][+-]?\d+)?$")]
    private static partial Regex CommaNumber();

    [GeneratedRegex(@"^[+-]?[1-9]\d{0,2}(,\d{3})+$")]
    private static partial Regex Thousands();
}
