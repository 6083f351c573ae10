using System.Text.RegularExpressions;

namespace LatticeWV.Runs.Input;

/// <summary>An input in the comment with which a model's C# file begins. The file is then its own model.source.</summary>
internal static partial class EmbeddedInput
{
    /// <summary>The TOML in a text, on the lines that it has there. Null if the text is no such file.</summary>
    public static string? In(string text)
    {
        GroupCollection parts = OpeningComment().Match(text.ReplaceLineEndings("\n")).Groups;
        string toml = parts["toml"].Value;
        return toml.Contains("[model]") ? new string('\n', parts["before"].ValueSpan.Count('\n')) + toml : null;
    }

    // The comment's first line is free text, unless a table begins there. Lines of // comments, such as a licence, may come before.
    [GeneratedRegex(@"\A(?<before>(\s*//[^\n]*\n)*\s*/\*(\**(?=[ \t]*\[[a-z]+\][ \t]*[#\n])|[^\n]*\n))(?<toml>.*?)\*/",
        RegexOptions.Singleline)]
    private static partial Regex OpeningComment();
}
