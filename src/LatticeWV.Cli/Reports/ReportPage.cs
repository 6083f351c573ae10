using System.Net;
using LatticeWV.Analysis;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Results;
using LatticeWV.Runs.Storage;

namespace LatticeWV.Cli.Reports;

/// <summary>report.html: one file, with no script and nothing to fetch. All text goes through <see cref="Tag"/>, which escapes it.</summary>
internal static class ReportPage
{
    private const string Style = """
        body { font: 16px/1.5 system-ui, sans-serif; color: #1c2024; background: #fff; max-width: 72rem; margin: 2rem auto; padding: 0 1rem; }
        h1 { font-size: 1.5rem; margin-bottom: 0; overflow-wrap: anywhere; }
        h2 { font-size: 1.2rem; margin-top: 2.2rem; border-bottom: 1px solid #d5d9de; }
        h3, article p { font-size: 1rem; margin: 0.2rem 0; }
        header p, figcaption, dt, footer { color: #565e67; }
        .verdict, article { border-left: 6px solid #b86e00; background: #fff4df; padding: 0.7rem 1rem; margin: 0.8rem 0; }
        .verdict { font-size: 1.15rem; font-weight: 600; }
        article { background: #f6f7f8; }
        .ok { border-color: #00795a; background: #e4f5ee; }
        .meaningless { border-color: #b3261e; background: #fde9e7; }
        .columns { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(28rem, 100%), 1fr)); gap: 1.2rem 2rem; align-items: start; }
        table { border-collapse: collapse; font-variant-numeric: tabular-nums; display: block; overflow-x: auto; }
        th, td { text-align: left; padding: 0.2rem 1.6rem 0.2rem 0; border-bottom: 1px solid #e6e8eb; }
        dl { display: grid; grid-template-columns: auto 1fr; gap: 0.3rem 1.2rem; margin: 0.2rem 0; }
        dt { white-space: pre; }
        dd, figure { margin: 0; }
        figcaption, footer { font-size: 0.9rem; }
        svg { width: 100%; height: auto; }
        pre { background: #f6f7f8; padding: 1rem; overflow-x: auto; }
        summary { cursor: pointer; margin: 0.8rem 0; }
        """;

    public static string Of(RunResults results)
    {
        Summary summary = results.Summary;
        string title = ResultsText.Title(results);
        return $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            {Tag("title", title)}
            <style>
            {Style}
            </style>
            </head>
            <body>
            <header>{Tag("h1", title)}{Tag("p", $"{results.Run.Folder.Root}{(results.Run.Complete ? "" : " (not complete: still running, or stopped early)")}")}</header>
            <div class="verdict {RunResults.Kebab(results.Verdict)}">{Tag("span", ResultsText.Conclusion(results))}</div>
            {Lines(results.Warnings.Select(Article))}
            <h2>Estimates</h2>
            <div class="columns">
            {(summary.Verdict == Verdict.NoEstimates ? "" : Table(summary.Scalars))}
            <dl>{Lines(ResultsText.Facts(results).Select(fact => Tag("dt", fact.Name) + Tag("dd", fact.Value)))}</dl>
            </div>
            {Section("Histories", ReportFigures.Histories(summary))}
            {Section("Flow time", ReportFigures.FlowTime(summary))}
            {Section("Autocorrelation", ReportFigures.Autocorrelation(summary))}
            {Section("Two-point function", ReportFigures.Correlator(summary))}
            {(ReportFigures.Correlator(summary).Any() ? $"<details><summary>Every separation</summary>{Table(summary.Correlator)}</details>" : "")}
            <h2>Settings</h2>
            {Tag("pre", InputFile.Write(results.Run.Input))}
            {Tag("footer", Program.NameAndVersion)}
            </body>
            </html>

            """;
    }

    private static string Article(Notice warning) =>
        $"<article>{Tag("h3", $"{warning.Code}: {warning.Finding}")}{Tag("p", warning.Consequence)}{Tag("p", $"Remedy: {warning.Remedy}")}</article>";

    private static string Table(IEnumerable<ObservableEstimate> estimates) =>
        $"<table>{Lines(ResultsText.Table(estimates).Select((cells, row) => $"<tr>{string.Concat(cells.Select(cell => Tag(row == 0 ? "th" : "td", cell)))}</tr>"))}</table>";

    private static string Section(string heading, IEnumerable<Figure> figures) =>
        Lines(figures.Select(figure => $"<figure>{figure.Plot.ToSvg()}{Tag("figcaption", figure.Caption)}</figure>")) is { Length: > 0 } content
            ? $"{Tag("h2", heading)}\n<div class=\"columns\">\n{content}\n</div>"
            : "";

    private static string Tag(string name, string text) => $"<{name}>{WebUtility.HtmlEncode(text)}</{name}>";

    private static string Lines(IEnumerable<string> parts) => string.Join('\n', parts);
}
