using LatticeWV.Sampling.Monitoring;
using static LatticeWV.Analysis.Diagnostics.Significance;

namespace LatticeWV.Analysis.Diagnostics;

/// <summary>Does the Schwinger-Dyson identity hold? It needs no true value, and works on a single surface too.</summary>
internal static class IdentityChecks
{
    // Its terms are of order 1, and the tolerances of the flow and the solvers may leave this much of them.
    private const double Harmless = 1e-4;

    /// <summary>Null if a measurement lacks it.</summary>
    public static ComplexEstimate? Estimate(Ensemble ensemble) =>
        ensemble.Measurements is [var first, ..] && Complex.IsFinite(MonitorColumns.Identity.In(first))
        && ensemble.Expectation(MonitorColumns.Identity.In) is var ratio && Complex.IsFinite(ratio.Value)
            ? ratio.Estimate()
            : null;

    public static Warning? Violation(Summary summary)
    {
        (string, Estimate)[] parts = summary.Identity is var (re, im) ? [("real", re), ("imaginary", im)] : [];
        return Worst(parts) is not var (part, value) || Math.Abs(value.Value) < Harmless ? null : new Warning(
            Problem.Identity,
            $"The Schwinger-Dyson identity fails: its {part} part is {value}, and should be 0 ({InErrors(value)} away).",
            "The chain meets an edge or a hole where the weight does not vanish, or the weight is wrong, so the estimates may be biased.",
            "Run `latticewv check` on the input, and look for a kink, a cut or a wall in the action. "
                + "If it has none, compare with a new run that has a smaller sampler.flow_time and a longer run.warmup.");
    }
}
