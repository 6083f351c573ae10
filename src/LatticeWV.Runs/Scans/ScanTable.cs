using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using LatticeWV.Analysis;
using LatticeWV.Derived;
using LatticeWV.Runs.Results;
using LatticeWV.Runs.Storage;
using Microsoft.VisualBasic.FileIO;

namespace LatticeWV.Runs.Scans;

/// <summary>scan.csv, or any CSV that has a column for the scanned key and some for estimates.</summary>
/// <param name="Rows">By column name. What is not known is empty.</param>
internal sealed record ScanTable(string Key, IReadOnlyList<string> Columns, IReadOnlyList<IReadOnlyDictionary<string, string>> Rows)
{
    public const string AveragePhase = "average_phase", Pressure = "pressure";

    private static readonly string[] Facts = ["complete", "verdict", "method", "chains", "trajectories", "seconds", "acceptance"];
    private static readonly string[] Parts = ["re", "re_error", "im", "im_error"];

    /// <summary>From the summary.json of each point. One that has none yet still has its row.</summary>
    /// <param name="analyseAnew">From the rows instead, for points that have not just been run: their files may have changed.</param>
    public static ScanTable Of(Scan scan, bool analyseAnew)
    {
        IReadOnlyList<string> observables = scan.Observables;
        (string Name, Func<JsonNode, object?> Cell)[] columns =
        [
            .. Facts.Select(fact => Column(fact, json => json[fact])),
            .. Parts.Select(part => Column($"{AveragePhase}_{part}", json => json[AveragePhase]?[part])),
            .. from name in observables
               from part in Parts.Append("tau_int")
               select Column($"{name}_{part}", json => (json["observables"]?[name] ?? json["derived"]?[name])?[part]),
            Column("warnings", json => string.Join(' ', json["diagnostics"]?.AsArray().Select(one => one?["code"]) ?? [])),
        ];
        var table = new ScanTable(scan.Key, [scan.Key, .. columns.Select(column => column.Name)], [.. scan.Points.Select(point =>
        {
            JsonNode? known = analyseAnew ? Analyse(point) : ReadSummary(point.Folder.Summary);
            JsonNode summary = known ?? new JsonObject { ["complete"] = false, ["verdict"] = "no-estimates" };
            return columns.Select(column => (column.Name, $"{column.Cell(summary)}")).Append((scan.Key, point.Value)).ToDictionary();
        })]);
        return scan.Integrand is { } integrand ? table.WithPressure(integrand) : table;

        static (string, Func<JsonNode, object?>) Column(string name, Func<JsonNode, object?> cell) => (name, cell);
    }

    /// <summary>Reads a file, or the table in a scan's folder, to be drawn with another scan.</summary>
    /// <exception cref="BadInputException">It has nothing in common with that scan, or a cell is not a number.</exception>
    public static ScanTable Read(string path, Scan scan)
    {
        path = Directory.Exists(path) ? Scan.TableIn(path) : path;
        string[][] lines = ReadCells(path);
        string[] header = lines.FirstOrDefault([]), quantities = [.. scan.Quantities];
        string key = header.FirstOrDefault(name => name == scan.Key || name == scan.Key.Split('.')[^1])
            ?? throw Refusal($"has no column {scan.Key}");
        if (header.Distinct().Count() < header.Length)
        {
            throw Refusal("has two columns of the same name");
        }

        if (lines.FirstOrDefault(cells => cells.Length != header.Length) is { } uneven)
        {
            throw Refusal($"has {header.Length} columns, but {uneven.Length} cells in the row {string.Join(',', uneven)}");
        }

        var table = new ScanTable(key, header, [.. lines.Skip(1).Select(cells => header.Zip(cells).ToDictionary())]);
        IEnumerable<string> values = quantities.Select(table.ColumnOf).OfType<string>();
        string[] numeric = [.. values.SelectMany(name => new[] { name, $"{name}_error" }).Intersect(header)];
        if (numeric.Length == 0)
        {
            throw Refusal($"has none of the columns {string.Join(", ", quantities)}");
        }

        string[] checkedColumns = scan.Points.All(point => Number(point.Value) is not null) ? [key, .. numeric] : numeric;
        IEnumerable<string> checkedCells = table.Rows.SelectMany(row => checkedColumns.Select(name => row[name]));
        return checkedCells.FirstOrDefault(cell => cell.Length > 0 && Number(cell) is null) is { } bad
            ? throw Refusal($"has \"{bad}\" where a number belongs")
            : table;

        BadInputException Refusal(string cause) =>
            new($"{path} {cause}. It should be a CSV with a header such as {scan.Key},{quantities[0]},{quantities[0]}_error.");
    }

    public static double? Number(string? cell) =>
        double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : null;

    /// <summary>The real part of an observable or of the average phase. A table without errors is exact.</summary>
    public Estimate Estimate(IReadOnlyDictionary<string, string> row, string quantity) => ColumnOf(quantity) is { } column
        ? new Estimate(Number(row[column]) ?? double.NaN, Number(row.GetValueOrDefault($"{column}_error", "0")) ?? double.NaN)
        : Analysis.Estimate.Unknown;

    /// <summary>The points at which a quantity has an estimate that means something.</summary>
    public IEnumerable<CurvePoint> Curve(string quantity) =>
        from row in Rows
        let estimate = Estimate(row, quantity)
        where row["verdict"] != "meaningless" && double.IsFinite(estimate.Value + estimate.Error)
        select new CurvePoint(PlaceOf(row), estimate);

    public string ToCsv() => Line(Columns) + string.Concat(Rows.Select(row => Line(Columns.Select(name => row[name]))));

    private static string Line(IEnumerable<string> cells) => string.Join(',', cells.Select(Quoted)) + "\n";

    private static string Quoted(string cell) => cell.AsSpan().ContainsAny(",\"\n") ? $"\"{cell.Replace("\"", "\"\"")}\"" : cell;

    // The derived quantities are those of the scan's input, which may have gained some since the point ran.
    private static JsonNode? Analyse(ScanPoint point) => point.Folder.Exists && RunData.Load(point.Folder.Root) is var run
        ? JsonNode.Parse(SummaryJson.Of(RunResults.Of(run with { Input = run.Input with { Results = point.Input.Results } })))
        : null;

    private static JsonNode? ReadSummary(string path)
    {
        try
        {
            return File.Exists(path) ? JsonNode.Parse(File.ReadAllText(path)) as JsonObject : null;
        }
        catch (JsonException)
        {
            return null; // The point writes it anew when it next runs.
        }
    }

    private static string[][] ReadCells(string path)
    {
        try
        {
            using var parser = new TextFieldParser(new StringReader(File.ReadAllText(path))) { Delimiters = [","], CommentTokens = ["#"] };
            List<string[]> lines = [];
            while (parser.ReadFields() is { } cells)
            {
                lines.Add(cells);
            }

            return [.. lines];
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or MalformedLineException or ArgumentException)
        {
            throw new BadInputException($"Cannot read {path}: {fault.Message}");
        }
    }

    private ScanTable WithPressure(string integrand)
    {
        var curve = new ScanCurve(Curve(integrand));
        string[] added = [$"{Pressure}_re", $"{Pressure}_re_error", $"{Pressure}_quadrature_error"];
        IEnumerable<KeyValuePair<string, string>> Cells(Reading integral) => added.Zip(
            [integral.Value, integral.Estimate.Error, integral.Interpolation],
            (name, number) => KeyValuePair.Create(name, double.IsFinite(number) ? number.ToString(CultureInfo.InvariantCulture) : ""));

        return this with
        {
            Columns = [.. Columns, .. added],
            Rows = [.. Rows.Select(row => row.Concat(Cells(curve.Integral(PlaceOf(Rows[0]), PlaceOf(row)))).ToDictionary())],
        };
    }

    private double PlaceOf(IReadOnlyDictionary<string, string> row) => Number(row[Key]) ?? double.NaN;

    private string? ColumnOf(string quantity) => Columns.FirstOrDefault(name => name == $"{quantity}_re" || name == quantity);
}
