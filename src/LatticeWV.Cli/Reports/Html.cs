using System.Net;

namespace LatticeWV.Cli.Reports;

/// <summary>Pieces of a page. A parameter named text is escaped, and one named html is not.</summary>
internal static class Html
{
    public const string Style = """
        body { font: 16px/1.5 system-ui, sans-serif; color: #1c2024; background: #fff; }
        body { max-width: 72rem; margin: 2rem auto; padding: 0 1rem; }
        h1 { font-size: 1.5rem; margin-bottom: 0; overflow-wrap: anywhere; }
        h2 { font-size: 1.2rem; margin-top: 2.2rem; border-bottom: 1px solid #d5d9de; }
        h3, article p { font-size: 1rem; margin: 0.2rem 0; }
        header p, figcaption, dt, footer { color: #565e67; }
        .verdict, article { border-left: 6px solid #b86e00; background: #fff4df; padding: 0.7rem 1rem; margin: 0.8rem 0; }
        .verdict { font-size: 1.15rem; font-weight: 600; }
        article { background: #f6f7f8; }
        .ok { border-color: #00795a; background: #e4f5ee; }
        .meaningless { border-color: #b3261e; background: #fde9e7; }
        .columns { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(28rem, 100%), 1fr)); }
        .columns { gap: 1.2rem 2rem; align-items: start; }
        table { border-collapse: collapse; font-variant-numeric: tabular-nums; display: block; overflow-x: auto; }
        th, td { text-align: left; padding: 0.2rem 1.6rem 0.2rem 0; border-bottom: 1px solid #e6e8eb; white-space: nowrap; }
        dl { display: grid; grid-template-columns: auto 1fr; gap: 0.3rem 1.2rem; margin: 0.2rem 0; }
        dt { white-space: pre; }
        dd, figure { margin: 0; }
        figcaption, footer { font-size: 0.9rem; }
        svg { width: 100%; height: auto; }
        pre { background: #f6f7f8; padding: 1rem; overflow-x: auto; }
        summary { cursor: pointer; margin: 0.8rem 0; color: #0b5c94; }
        """;

    public static string Tag(string name, string text) => $"<{name}>{WebUtility.HtmlEncode(text)}</{name}>";

    public static string Lines(IEnumerable<string> html) => string.Join('\n', html);

    /// <summary>Nothing if there is nothing in it, as for the next two.</summary>
    public static string Section(string text, params string[] html) =>
        html.All(part => part == "") ? "" : Lines([Tag("h2", text), .. html]);

    /// <summary>Hidden until the reader clicks on the text.</summary>
    public static string Folded(string text, string html) => html == "" ? "" : $"<details>{Tag("summary", text)}{html}</details>";

    public static string Figures(IEnumerable<Figure> figures)
    {
        string html = Lines(figures.Select(figure => $"<figure>{figure.Plot.ToSvg()}{Tag("figcaption", figure.Caption)}</figure>"));
        return html == "" ? "" : $"<div class=\"columns\">\n{html}\n</div>";
    }

    /// <param name="text">The first row is the header.</param>
    public static string Table(string[][] text) =>
        text.Length < 2 ? "" : $"<table>{Lines([Row("th", text[0]), .. text[1..].Select(cells => Row("td", cells))])}</table>";

    private static string Row(string cell, string[] text) => $"<tr>{string.Concat(text.Select(one => Tag(cell, one)))}</tr>";
}
