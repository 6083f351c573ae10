using LatticeWV.Analysis;
using LatticeWV.Runs.Results;

namespace LatticeWV.Validation;

/// <summary>Fermions on lattices that have no true value.</summary>
internal static class LargeFermions
{
    private const string Thirring = "thirring 8x6 mass=0.25;g2=0.25;mu=0.6";
    private const string Quarks = "quarks 2x2x2x2 group=su3;fermions=staggered;fields=1;beta=3;mass=0.5;mu=0.9";

    // The second surface is so much lower than the fitted one.
    private const double Lowering = 0.75;

    public static void Run(Study study)
    {
        study.Table("Fermions on larger lattices", "point", "density", "condensate", "method", "phase", "time", "warnings");
        string[] cube = ["model.extents=[6,6,6]", "model.mass=0.1"];
        RunResults fitted = Row(study, "thirring 6³ mass=0.1 g2=0.25 mu=0.6", Thirring, 300, [.. cube, "sampler.method=fitted-hmc"]);
        string lower = string.Join(',', fitted.Run.Input.Sampler.Surface?.Select(weight => Lowering * weight) ?? []);
        RunResults other = Row(
            study, "the same on a lower surface", Thirring, 300, [.. cube, "sampler.method=fitted-hmc", $"sampler.surface=[{lower}]"]);
        Row(study, "thirring 10³ mass=0.1 g2=0.25 mu=0.3", Thirring, 600, ["model.extents=[10,10,10]", "model.mass=0.1", "model.mu=0.3"]);
        Row(study, "quarks su3 staggered 4⁴ beta=3 mass=0.5 mu=0.5", Quarks, 600, ["model.extents=[4,4,4,4]", "model.mu=0.5"]);

        string Pull(string name) => study.Judge($"two surfaces: {name}", other.Summary[name].Re, fitted.Summary[name].Re, other.Summary);
        study.Text($"The two surfaces on 6³ differ by {Pull("density")} errors in the density, and {Pull("condensate")} in the condensate.");
    }

    private static RunResults Row(Study study, string label, string point, int seconds, string[] sets)
    {
        RunResults results = study.Run(label, ReferencePoint.Named(point).Input([$"run.wall_time={seconds}s", .. sets]));
        Summary summary = results.Summary;
        object Cell(Estimate estimate) => Ledger.HasEstimates(summary.Verdict) ? estimate : "none";
        study.Row(
            label, Cell(summary["density"].Re), Cell(summary["condensate"].Re), results.Method, summary.AveragePhase.Re, $"{seconds} s",
            Study.Warnings(summary));
        return results;
    }
}
