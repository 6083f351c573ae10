using LatticeWV.Analysis;
using LatticeWV.Runs.Results;

namespace LatticeWV.Validation;

/// <summary>Every point of the reference table, with only [model], a wall time and any further settings given.</summary>
internal static class ReferenceTable
{
    public static void Run(Study study, string filter, params string[] sets)
    {
        List<double> pulls = [];
        IEnumerable<ReferencePoint> chosen = ReferencePoint.All.Where(point => point.Name.Contains(filter, StringComparison.Ordinal));
        foreach (IGrouping<string, ReferencePoint> family in chosen.GroupBy(point => point.Model))
        {
            study.Table(
                string.Join(", ", [family.Key, .. sets]),
                "point", "observable", "value", "truth", "pull", "method, t", "average phase", "naive phase", "time", "warnings");
            foreach (ReferencePoint point in family)
            {
                Summary summary = RunPoint(study, point, sets);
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

    // One row for each observable, of which the first also describes the run.
    private static Summary RunPoint(Study study, ReferencePoint point, string[] sets)
    {
        int seconds = Seconds(point);
        RunResults results = study.Run(string.Join(' ', [point.Name, .. sets]), point.Input([$"run.wall_time={seconds}s", .. sets]));
        Summary summary = results.Summary;
        string method = $"{results.Method}, {results.Run.Input.Sampler.FlowTime?[^1]}";
        object[] about = [method, summary.AveragePhase.Re, point.NaivePhase.Split("+-")[0], $"{seconds} s", Study.Warnings(summary)];
        string parameters = point.Parameters.Replace(';', ' ').Replace("0.1666666666666667", "1/6", StringComparison.Ordinal);
        string label = $"{point.Extents} {parameters}";
        foreach ((string name, Estimate truth) in Shown(point, summary))
        {
            Estimate value = ReferencePoint.Found(summary, name);
            study.Row([label, name, value, Study.Truth(truth), study.Judge(value, truth, summary), .. about]);
            (label, about) = ("", [.. about.Select(_ => "")]);
        }

        return summary;
    }

    // By the size of the problem alone. Large lattices in the condensed phase, which is the hard case, get the most.
    private static int Seconds(ReferencePoint point)
    {
        long variables = point.Input().Model.Variables;
        bool isCondensed = !point.Truths.TryGetValue("density", out Estimate density) || density.Value > 0.1;
        return point.Model == "stephanov" ? variables switch { <= 8 => 10, <= 32 => 30, _ => 60 }
            : point.Model == "hubbard" ? variables switch { <= 80 => 5, <= 240 => 10, _ => 20 }
            : point.Model == "real-time" ? variables switch { <= 12 => 10, <= 20 => 60, _ => 180 }
            : variables switch { <= 32 => 10, <= 128 => 20, <= 512 => isCondensed ? 120 : 30, _ => isCondensed ? 180 : 90 };
    }

    // Of the two-point function, the separation that agrees least.
    private static IEnumerable<KeyValuePair<string, Estimate>> Shown(ReferencePoint point, Summary summary)
    {
        ILookup<bool, KeyValuePair<string, Estimate>> isCorrelator =
            point.Truths.ToLookup(truth => truth.Key.StartsWith("corr", StringComparison.Ordinal));
        return isCorrelator[false].Concat(isCorrelator[true].OrderByDescending(Disagreement).Take(1));

        double Disagreement(KeyValuePair<string, Estimate> truth) =>
            Math.Abs(ReferencePoint.Pull(ReferencePoint.Found(summary, truth.Key), truth.Value));
    }
}
