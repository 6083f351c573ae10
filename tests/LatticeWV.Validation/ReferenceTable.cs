using LatticeWV.Analysis;
using LatticeWV.Runs.Results;

namespace LatticeWV.Validation;

/// <summary>The points of the reference table, with only [model], a wall time and any further settings given.</summary>
internal static class ReferenceTable
{
    public static void Run(Study study, string filter, params string[] sets)
    {
        List<double> pulls = [];
        IEnumerable<ReferencePoint> chosen =
            ReferencePoint.All.Where(point => point.Name.Contains(filter, StringComparison.Ordinal) && !Targets.Contains(point));
        foreach (IGrouping<string, ReferencePoint> family in chosen.GroupBy(point => point.Model))
        {
            Begin(study, string.Join(", ", [$"`{family.Key}`", .. sets]));
            foreach (ReferencePoint point in family)
            {
                Summary summary = RunPoint(study, point, Seconds(point), sets, mostRows: 1, isNamed: false);
                string first = point.Truths.Keys.First();
                if (summary.Verdict is Verdict.Ok or Verdict.Warnings)
                {
                    pulls.Add(ReferencePoint.Pull(ReferencePoint.Found(summary, first), point.Truths[first]));
                }
            }
        }

        double mean = pulls.DefaultIfEmpty().Average(), rms = Math.Sqrt(pulls.DefaultIfEmpty().Average(pull => pull * pull));
        study.Text($"The first observable's pulls at the {pulls.Count} points that are not missing have mean {mean:F2} and rms {rms:F2}.");
    }

    public static void Begin(Study study, string title) => study.Table(
        title, "point", "observable", "value", "truth", "pull", "worst pull", "method", "phase", "naive phase", "time", "warnings");

    /// <summary>A row for each of the first observables whose true value is not zero. The worst pull is that among all of them.</summary>
    public static Summary RunPoint(Study study, ReferencePoint point, int seconds, string[] sets, int mostRows, bool isNamed = true)
    {
        string run = string.Join(' ', [point.Name, .. sets]);
        RunResults results = study.Run(run, point.Input([$"run.wall_time={seconds}s", .. sets]));
        Summary summary = results.Summary;
        Estimate Found(string name) => ReferencePoint.Found(summary, name);
        // A pull that is not a number is the worst of all.
        (string worst, Estimate itsTruth) = point.Truths.MinBy(truth => -Math.Abs(ReferencePoint.Pull(Found(truth.Key), truth.Value)));
        object[] about =
        [
            study.Judge(run, Found(worst), itsTruth, summary), results.Method, Modulus(summary), point.NaivePhase.Split("+-")[0],
            $"{seconds} s", Study.Warnings(summary),
        ];
        string label = Label(point, isNamed ? sets : [], isNamed);
        foreach ((string name, Estimate truth) in point.Truths.OrderBy(truth => truth.Value.Value == 0).Take(mostRows))
        {
            study.Row([label, name, Found(name), Study.Truth(truth), Study.Cell(Found(name), truth, summary), .. about]);
            (label, about) = ("", [.. about.Select(_ => "")]);
        }

        return summary;
    }

    private static string Modulus(Summary summary) => $"{double.Hypot(summary.AveragePhase.Re.Value, summary.AveragePhase.Im.Value):g2}";

    private static string Label(ReferencePoint point, string[] sets, bool isNamed)
    {
        IEnumerable<string> changes = sets.Where(set => set.StartsWith("model.", StringComparison.Ordinal)).Select(set => set[6..]);
        string[] words = [isNamed ? point.Model : "", point.Extents, .. point.Parameters.Split(';'), .. changes];
        return string.Join(' ', words.Where(word => word != "")).Replace("0.1666666666666667", "1/6", StringComparison.Ordinal);
    }

    // By the size of the problem alone.
    private static int Seconds(ReferencePoint point) => point.Input().Model.Variables switch
    {
        <= 128 when point.Model == "real-time" => 12,
        <= 32 => 4,
        <= 128 => 6,
        <= 512 => 10,
        _ => 30,
    };
}
