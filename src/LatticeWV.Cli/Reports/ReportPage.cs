using LatticeWV.Analysis;
using LatticeWV.Derived;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Results;
using LatticeWV.Runs.Storage;
using LatticeWV.Sampling;
using LatticeWV.Tuning.Instruments;

using static LatticeWV.Cli.Reports.Html;

namespace LatticeWV.Cli.Reports;

/// <summary>report.html: one file, with no script and nothing to fetch.</summary>
internal static class ReportPage
{
    private const int MostRowsInFront = 12, MostFamiliesInFront = 4;

    public static string Of(RunResults results)
    {
        Summary summary = results.Summary;
        var groups = new ObservableGroups(summary);
        NaivePhase? naive = Checkpoints.NaivePhaseOf(results.Run.Folder);
        string title = ResultsText.Title(results);
        string state = results.Run.Complete ? "" : " (not complete: still running, or stopped early)";
        bool hasEstimates = results.Verdict != Verdict.NoEstimates;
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
            <header>{Tag("h1", title)}{Tag("p", results.Run.Folder.Root + state)}</header>
            <div class="verdict {Wording.Of(results.Verdict)}">{Tag("span", ResultsText.Conclusion(results))}</div>
            {Lines(results.Warnings.Select(Article))}
            <h2>Estimates</h2>
            <div class="columns">
            {(hasEstimates ? Estimates(groups.Singles.Count > 0 ? groups.Singles : summary.Observables) : "")}
            {Facts(results, naive)}
            </div>
            {(hasEstimates ? Section("Derived quantities", Quantities(results)) : "")}
            {(hasEstimates ? Correlators(groups.Families, results.Derived.Masses) : "")}
            {Section("Tests of the method", Figures(summary.Review.Charts.Select(Figure.Of)))}
            {Section("The sign problem", Figures(summary.Review.HasAcceptTest ? PhaseFigures.Of(results, naive) : []))}
            {ByObservable("Histories", HistoryFigures.OfChains(summary), parts => HistoryFigures.OfObservables(summary, parts), groups)}
            {ByObservable("Flow time", FlowTimeFigures.OfRun(summary), parts => FlowTimeFigures.OfObservables(summary, parts), groups)}
            {Section("Autocorrelation", Figures(HistoryFigures.Autocorrelations(summary, groups)))}
            {Section("Settings", Tag("pre", InputFile.Write(results.Run.Input)))}
            {Tag("footer", Program.NameAndVersion)}
            </body>
            </html>

            """;
    }

    private static string Article(Notice warning)
    {
        string heading = Tag("h3", $"{warning.Code}: {warning.Finding}");
        return $"<article>{heading}{Tag("p", warning.Consequence)}{Tag("p", $"Remedy: {warning.Remedy}")}</article>";
    }

    private static string Estimates(IReadOnlyList<ObservableEstimate> estimates)
    {
        string others = Folded($"The other {estimates.Count - MostRowsInFront} observables", TableOf(estimates.Skip(MostRowsInFront)));
        return $"<div>{TableOf(estimates.Take(MostRowsInFront))}{others}</div>";
    }

    private static string Facts(RunResults results, NaivePhase? naive)
    {
        (string, string)[] more = naive is null ? [] : [("naive phase", PhaseFigures.Describe(naive, results.Summary.History.IsEntire))];
        IEnumerable<(string Name, string Value)> facts = ResultsText.Facts(results).Concat(more);
        return $"<dl>{Lines(facts.Select(fact => Tag("dt", fact.Name) + Tag("dd", fact.Value)))}</dl>";
    }

    private static string Quantities(RunResults results)
    {
        IEnumerable<string> formulas = results.Run.Input.Results.Derived.All.Select(formula => formula.Text).Prepend("formula");
        string[][] rows =
            [.. ResultsText.Table(results.Derived.Quantities).Zip(formulas, (cells, formula) => (string[])[.. cells, formula])];
        rows[0][0] = "quantity";
        return Table(rows);
    }

    private static string Correlators(IReadOnlyList<Family> families, IReadOnlyList<EffectiveMasses> masses)
    {
        string FiguresOf(IEnumerable<Family> some) =>
            Figures(some.SelectMany(family => FamilyFigures.Of(family, masses.FirstOrDefault(one => one.Name == family.Stem))));

        return Section(
            "Correlators",
            FiguresOf(families.Take(MostFamiliesInFront)),
            Folded("The other correlators", FiguresOf(families.Skip(MostFamiliesInFront))),
            Folded("Every value", TableOf(families.SelectMany(family => family.Members).Select(member => member.Estimate))),
            Folded("Every effective mass", string.Concat(masses.Select(one => Table(ResultsText.Table(one))))));
    }

    private static string ByObservable(
        string heading, IEnumerable<Figure> general, Func<IEnumerable<Part>, IEnumerable<Figure>> figuresOf, ObservableGroups groups) =>
        Section(
            heading,
            Figures(general.Concat(figuresOf(groups.InFront))),
            Folded($"The same for {groups.Folded.Count(part => !part.IsImaginary)} more observables", Figures(figuresOf(groups.Folded))));

    private static string TableOf(IEnumerable<ObservableEstimate> estimates) => Table(ResultsText.Table(estimates));
}
