using System.Text;
using System.Text.RegularExpressions;
using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace LatticeWV.Runs.Input;

/// <summary>
/// Turns TOML text and --set options into entries. A line that is not TOML is explained and set aside, so that the rest is still checked.
/// </summary>
internal static partial class TomlEntries
{
    // Each repair parses the file again, so a table of data given by mistake is dropped at once.
    private const int MostBrokenLines = 20, MostDiagnostics = 1000;

    public static List<Entry> FromText(string text, Place file, InputErrors errors)
    {
        string[] lines = text.Replace("\r\n", "\n").Split('\n', '\r');
        var unreadable = new Dictionary<int, BadValue>();
        DocumentSyntax document = Parse(string.Join('\n', lines));
        for (int repairs = 0; document.HasErrors; repairs++, document = Parse(string.Join('\n', lines)))
        {
            DiagnosticMessage error = document.Diagnostics.MinBy(diagnostic => diagnostic.Span.Start.Line)!;
            int line = Culprit(lines, error.Span.Start.Line);
            if (KeyWithOtherLetters().IsMatch(lines[line]))
            {
                lines[line] = KeyWithOtherLetters().Replace(lines[line], "\"${key}\"", count: 1);
                repairs--;
                continue;
            }

            Match assignment = Assignment().Match(lines[line]);
            string cause = Explain(lines[line], assignment.Groups["value"].Value, error.Message);
            if (assignment.Success && unreadable.TryAdd(line, new BadValue(cause)))
            {
                lines[line] = $"{assignment.Groups["key"]} = 0";
            }
            else
            {
                errors.Add(file with { Line = line + 1 }, cause);
                lines[line] = BrokenHeader().Match(lines[line]) is { Success: true } header ? $"[{header.Groups[1]}]" : "";
            }

            if (repairs == MostBrokenLines || document.Diagnostics.Count > MostDiagnostics)
            {
                errors.Add(file, "this does not look like a TOML file");
                errors.ThrowIfAny();
            }
        }

        foreach (TableArraySyntax list in document.Tables.OfType<TableArraySyntax>())
        {
            string name = NameOf(list.Name!);
            errors.Add(file with { Line = list.Name!.Span.Start.Line + 1 }, $"[[{name}]] is a list of tables: write [{name}], once");
        }

        IEnumerable<Entry> inTables = document.Tables.SelectMany(table => Flatten($"{NameOf(table.Name!)}.", table.Items));
        return [.. Flatten("", document.KeyValues), .. inTables];

        IEnumerable<Entry> Flatten(string prefix, IEnumerable<KeyValueSyntax> pairs) => pairs.SelectMany(pair =>
        {
            (string key, int line) = (prefix + NameOf(pair.Key!), pair.Key!.Span.Start.Line);
            return pair.Value is InlineTableSyntax table
                ? Flatten($"{key}.", table.Items.Select(item => item.KeyValue!))
                : [new Entry(key, unreadable.GetValueOrDefault(line) ?? ValueOf(pair.Value), file with { Line = line + 1 })];
        });
    }

    /// <summary>A value on the command line. The shell eats quotes, so what is not TOML is a string.</summary>
    public static object FromOption(string text) =>
        Parse($"value = {text}") is { HasErrors: false, KeyValues.ChildrenCount: 1 } document
            ? ValueOf(document.KeyValues.First().Value)
            : text;

    /// <summary>A key as TOML wants it: in quotes if it has letters such as λ.</summary>
    public static string Spelt(string key) => Ascii.IsValid(key) ? key : ValueKinds.Format(key);

    private static DocumentSyntax Parse(string text)
    {
        try
        {
            return SyntaxParser.Parse(text + "\n", sourceName: "", validate: false);
        }
        catch (TomlException e)
        {
            throw new BadInputException($"the input is not valid TOML: {e.Message}");
        }
    }

    // An unclosed bracket is noticed only on a later line, which is sound by itself.
    private static int Culprit(string[] lines, int noticed)
    {
        int line = Math.Clamp(noticed, 0, lines.Length - 1);
        while (line > 0 && !Parse(lines[line]).HasErrors)
        {
            line--;
        }

        return line;
    }

    private static string Explain(string line, string value, string parserMessage)
    {
        string code = line.Split('#')[0];
        char foreign = (value == "" ? code : value).FirstOrDefault(c => !char.IsAscii(c));
        foreign = foreign == 0 ? code.FirstOrDefault(c => !char.IsAscii(c) && !char.IsLetterOrDigit(c)) : foreign;
        return value switch
        {
            _ when foreign == InputText.Undecodable => ValueKinds.NotUtf8.Cause,
            _ when foreign != 0 =>
                $"TOML does not allow '{foreign}' (U+{(int)foreign:X4}) here: use plain spaces, letters, quotes and minus signs",
            _ when ValueKinds.DecimalComma(value) is { } comma => comma.Cause,
            _ when BarePoint().IsMatch(value) =>
                $"a decimal point needs a digit on each side: write {BarePoint().Replace(value, WithZero)}",
            _ when ValueKinds.TooLong(value.Replace("_", "")) is { } tooLong => tooLong.Cause,
            "True" or "TRUE" or "False" or "FALSE" => $"write {value.ToLowerInvariant()} in lower case",
            _ when value.ToUpperInvariant().TrimStart('-', '+') is "NAN" or "INF" or "INFINITY" => $"must be a finite number, not {value}",
            _ when value.StartsWith('[') && !value.Contains(']') => "the list has no closing ]",
            _ when ValueKinds.SpellsComplexNumber(value) => $"a complex number needs quotes: write \"{value}\"",
            _ when BareText().IsMatch(value) =>
                $"{value} is not a TOML value: text needs quotes, as in \"{value}\", and a list needs brackets, as in [8, 8]",
            "" when code.TrimStart().StartsWith("```", StringComparison.Ordinal) => "``` belongs to Markdown, not to the input: remove it",
            "" when Assignment().IsMatch(line) => "has no value",
            "" => "expected [section], key = value, or a comment that starts with #",
            _ => $"is not valid TOML: {parserMessage.ReplaceLineEndings(" ")}",
        };

        static string WithZero(Match point) => point.Groups["leading"].Success ? "0." : ".0";
    }

    private static string NameOf(KeySyntax key) => string.Join('.', key.DotKeys.Select(item => item.Key).Prepend(key.Key)
        .Select(part => part is StringValueSyntax quoted ? quoted.Value : (part as BareKeySyntax)?.Key?.Text));

    private static object ValueOf(ValueSyntax? value) => value switch
    {
        // The parser wraps 0x8000000000000000 round to a negative number.
        IntegerValueSyntax { Value: < 0, Token.Text: ['0', ..] } wrapped => $"{(ulong)wrapped.Value}",
        IntegerValueSyntax integer => integer.Value,
        // A real key takes 2.000, and a count refuses it.
        FloatValueSyntax { Token.Text: { } text } when ValueKinds.ThousandsPoint().IsMatch(text) => text,
        FloatValueSyntax real => real.Value,
        BooleanValueSyntax flag => flag.Value,
        StringValueSyntax text => text.Value ?? "",
        DateTimeValueSyntax clock => clock.Token?.Text ?? "", // An unquoted wall_time = 01:30:00.
        ArraySyntax list when ListWithDecimalCommas().IsMatch(list.ToString()) =>
            new BadValue("seems to have decimal commas: write numbers as in [0.0, 0.12]"),
        ArraySyntax list => list.Items.Select(item => ValueOf(item.Value)).ToArray(),
        _ => new BadValue("must be a plain value, not a table"),
    };

    [GeneratedRegex(@"^\s*(?<key>""\w+""|[A-Za-z0-9_-]+(\.[A-Za-z0-9_-]+)*)\s*=\s*(?<value>[^#]*?)\s*(#.*)?$",
        RegexOptions.NonBacktracking)]
    private static partial Regex Assignment();

    // A parameter may be called λ, which TOML 1.0 takes only in quotes.
    [GeneratedRegex(@"(?<=^[ \t]*(model\.)?)(?<key>(?=\w*[^\x00-\x7F])\w+)(?=[ \t]*=)")]
    private static partial Regex KeyWithOtherLetters();

    [GeneratedRegex(@"^\s*\[+\s*([a-z]+)(?!\]$)\b")]
    private static partial Regex BrokenHeader();

    [GeneratedRegex(@"(?<leading>(?<=^|[\s\[,+-])\.(?=\d))|(?<=\d)\.(?=$|[\s\],eE])")]
    private static partial Regex BarePoint();

    [GeneratedRegex(@"^[\w./:, -]+$")]
    private static partial Regex BareText();

    // [0,0, 0,12] is valid TOML for four whole numbers, but nobody spaces a list that way.
    [GeneratedRegex(@"^\s*\[\s*-?\d+,\d+(,\s+-?\d+,\d+)+\s*\]")]
    private static partial Regex ListWithDecimalCommas();
}
