using System.Globalization;
using LatticeWV.Analysis;
using LatticeWV.Runs.Input;

namespace LatticeWV.Validation;

/// <summary>The rows of reference/values.csv that share a model and its parameters.</summary>
/// <param name="NaivePhase">The average phase on the real surface, as the table gives it.</param>
internal sealed record ReferencePoint(
    string Model, string Extents, string Parameters, string NaivePhase, IReadOnlyDictionary<string, Estimate> Truths)
{
    // An estimate without noise can agree no better than the table's digits.
    private const double Rounding = 1e-9;

    public static IReadOnlyList<ReferencePoint> All { get; } = Read();

    public string Name => Extents == "" ? $"{Model} {Parameters}" : $"{Model} {Extents} {Parameters}";

    public static ReferencePoint Named(string name) => All.Single(point => point.Name == name);

    /// <summary>An input with nothing but the [model] table and these settings.</summary>
    public RunInput Input(params string[] sets) => InputFile.Parse(
        $"[model]\nname = \"{Model}\"\n" + (Extents == "" ? "" : $"extents = [{Extents.Replace('x', ',')}]\n"),
        sets: [.. Parameters.Split(';').Select(parameter => $"model.{parameter}"), .. sets]);

    /// <summary>What a run found for a row of the table, in which NAME.im is the imaginary part of NAME.</summary>
    public static Estimate Found(Summary summary, string row) => row.Split('.') is [string name, "im"] ? summary[name].Im : summary[row].Re;

    /// <summary>How many standard deviations an estimate lies above another.</summary>
    public static double Pull(Estimate estimate, Estimate truth)
    {
        double error = Math.Max(double.Hypot(estimate.Error, truth.Error), Rounding * Math.Abs(truth.Value));
        return estimate.Value == truth.Value ? 0 : (estimate.Value - truth.Value) / error;
    }

    private static ReferencePoint[] Read()
    {
        using var table = new StreamReader(typeof(ReferencePoint).Assembly.GetManifestResourceStream("values.csv")!);
        static double Number(string cell) => double.Parse(cell, CultureInfo.InvariantCulture);
        return
        [
            .. from line in table.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries).Skip(1)
               let cells = line.Trim().Split(',')
               group cells by (cells[0], cells[1], cells[2]) into rows
               let first = rows.First()
               let truths = rows.ToDictionary(row => row[3], row => new Estimate(Number(row[4]), Number(row[5])))
               select new ReferencePoint(first[0], first[1], first[2], first[7], truths),
        ];
    }
}
