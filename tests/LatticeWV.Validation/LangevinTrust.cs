using LatticeWV.Analysis;
using LatticeWV.Methods.Langevin;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Results;
using LatticeWV.Sampling;

namespace LatticeWV.Validation;

/// <summary>Complex Langevin on every reference point. It may be wrong, but only with a warning.</summary>
internal static class LangevinTrust
{
    // A run has as many rows as these core-seconds are forecast to buy, so that it repeats on any machine.
    private const double Seconds = 1;
    private const int FewestRows = 200, MostRows = 2000;

    public static void Run(Study study, string filter)
    {
        List<(bool IsRight, bool Passed)> outcomes = [];
        study.Table("Complex Langevin", "point", "observable", "value", "truth", "worst pull", "tail index", "warnings");
        foreach (ReferencePoint point in ReferencePoint.All.Where(point => point.Name.Contains(filter, StringComparison.Ordinal)))
        {
            RunInput plain = point.Input("sampler.method=langevin");
            double work = LangevinSettings.Of(plain.Model, new SamplerWishes { Steps = LangevinStages.UsualSteps }).WorkOfRow(plain.Model);
            int rows = (int)Math.Clamp(Seconds / WorkEstimate.SecondsPerWork / work, FewestRows, MostRows);
            RunSettings length = plain.Run with { Trajectories = rows, Chains = 1 };
            RunResults results = study.Run($"langevin {point.Name}", plain with { Run = length });
            Summary summary = results.Summary;
            double worst = point.Truths.Select(truth => ReferencePoint.Pull(ReferencePoint.Found(summary, truth.Key), truth.Value))
                .MinBy(pull => -Math.Abs(pull));
            (bool isRight, bool passed) = (Math.Abs(worst) < Ledger.LargestPull, results.Verdict == Verdict.Ok);
            study.Ledger.Require($"langevin {point.Name}", isRight || !passed, $"passes with a pull of {worst:F1}");
            outcomes.Add((isRight, passed));

            (string name, Estimate truth) = point.Truths.OrderBy(one => one.Value.Value == 0).First();
            string label = point.Name.Replace(';', ' ').Replace("0.1666666666666667", "1/6", StringComparison.Ordinal);
            double tail = ((LangevinReview)summary.Review).Tests.Tail.Index.Value;
            string pull = isRight ? $"{worst:+0.0;-0.0;0.0}" : $"**{worst:+0.0;-0.0}**";
            study.Row(label, name, ReferencePoint.Found(summary, name), Study.Truth(truth), pull, $"{tail:F1}", Study.Warnings(summary));
        }

        int Count(bool isRight, bool passed) => outcomes.Count(outcome => outcome == (isRight, passed));
        study.Text(
            $"Of {outcomes.Count} points, {Count(true, true)} are right and pass, {Count(false, false)} are wrong and flagged, "
            + $"{Count(true, false)} are flagged though within 4 errors, and {Count(false, true)} are wrong and pass.");
    }
}
