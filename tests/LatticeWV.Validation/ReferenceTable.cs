using LatticeWV.Analysis;
using LatticeWV.Runs.Results;

namespace LatticeWV.Validation;

/// <summary>Every point of the reference table, with only [model], a wall time and any further settings given.</summary>
internal static class ReferenceTable
{
    public static void Run(Study study, string filter, params string[] sets)
    {
        List<double> pulls = [];
        foreach (IGrouping<string, ReferencePoint> family in ReferencePoint.All.Where(point => point.Name.Contains(filter, StringComparison.Ordinal)).GroupBy(point => point.Model))
        {
            study.Table(string.Join(", ", [family.Key, .. sets]), "point", "observable", "value", "truth", "pull", "method, t", "average phase", "naive phase", "time", "warnings");
            foreach (ReferencePoint point in family)
            {
                int seconds = Seconds(point);
                RunResults results = study.Run(string.Join(' ', [point.Name, .. sets]), point.Input([$"run.wall_time={seconds}s", .. sets]));
                Summary summary = results.Summary;
                object[] about = [$"{results.Method}, {results.Run.Input.Sampler.FlowTime?[^1]}", summary.AveragePhase.Re, point.NaivePhase.Split("+-")[0], $"{seconds} s", Study.Warnings(summary)];
                string label = $"{point.Extents} {point.Parameters.Replace(';', ' ').Replace("0.1666666666666667", "1/6", StringComparison.Ordinal)}";
                foreach ((string name, Estimate truth) in Shown(point, summary))
                {
                    study.Row([label, name, summary[name].Re, truth.Error > 0 ? truth : $"{truth.Value:g5}", study.Judge(summary[name].Re, truth, summary), .. about]);
                    (label, about) = ("", [.. about.Select(_ => "")]);
                }

                string first = point.Truths.Keys.First();
                pulls.AddRange(summary.Verdict is Verdict.Ok or Verdict.Warnings ? [ReferencePoint.Pull(summary[first].Re, point.Truths[first])] : []);
            }
        }

        study.Text($"The density's pulls at the {pulls.Count} points that are not missing have mean {pulls.DefaultIfEmpty().Average():F2} and rms {Math.Sqrt(pulls.DefaultIfEmpty().Average(pull => pull * pull)):F2}.");
    }

    // By the size of the problem alone. Large lattices in the condensed phase, which is the hard case, get the most.
    private static int Seconds(ReferencePoint point)
    {
        long variables = point.Input().Model.Variables;
        bool isCondensed = point.Truths["density"].Value > 0.1;
        return point.Model == "stephanov" ? variables switch { <= 8 => 10, <= 32 => 30, _ => 60 }
            : variables switch { <= 32 => 10, <= 128 => 20, <= 512 => isCondensed ? 120 : 30, _ => isCondensed ? 180 : 90 };
    }

    // Of the two-point function, the separation that agrees least.
    private static IEnumerable<KeyValuePair<string, Estimate>> Shown(ReferencePoint point, Summary summary)
    {
        ILookup<bool, KeyValuePair<string, Estimate>> isCorrelator = point.Truths.ToLookup(truth => truth.Key.StartsWith("corr_", StringComparison.Ordinal));
        return isCorrelator[false].Concat(isCorrelator[true].OrderByDescending(truth => Math.Abs(ReferencePoint.Pull(summary[truth.Key].Re, truth.Value))).Take(1));
    }
}
