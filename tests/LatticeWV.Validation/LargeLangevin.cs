using LatticeWV.Analysis;
using LatticeWV.Runs.Results;
using LatticeWV.Sampling;

namespace LatticeWV.Validation;

/// <summary>Complex Langevin on lattices that are too large for the exact methods, each beside its own check on a small one.</summary>
internal static class LargeLangevin
{
    private const string Scalar = "complex-scalar 8x8x8x8 mass=1;lambda=1;mu=1.3", Spin = "spin 10x10x10 beta=0.125;h=0.02;mu=3";
    private const string HeavyDense = "quarks 4x4 group=su3;fermions=heavy-dense;fields=1;beta=3;kappa=0.12;mu=1.2";
    private const string Staggered = "quarks 2x2x2x2 group=su3;fermions=staggered;fields=1;beta=3;mass=0.5;mu=0.9";

    public static void Bosons(Study study)
    {
        Begin(study, "Complex Langevin on large lattices");
        foreach ((int side, int seconds) in ((int, int)[])[(16, 120), (32, 900)])
        {
            string label = $"complex-scalar {side}⁴ mass=1 lambda=1 mu=1.3";
            Judge(study, label, Scalar, Row(study, label, Scalar, seconds, $"model.extents=[{side},{side},{side},{side}]"));
        }

        Judge(study, "spin", Spin, Row(study, "spin 10³ beta=0.125 h=0.02 mu=3", Spin, 120));
    }

    public static void Quarks(Study study)
    {
        Begin(study, "Staggered quarks of SU(3) on 4×8×8×8, at beta=5.9 mass=0.1");
        string[] light = ["model.beta=5.9", "model.mass=0.1", "model.mu=0.25"];
        Row(study, "staggered mu=0.25", Staggered, 1200, ["model.extents=[4,8,8,8]", .. light]);
        BeginBesideReweighting(study);
        BesideReweighting(study, "staggered mu=0.25", Staggered, 180, light);

        double[] scan = [1, 1.2, 1.35, 1.5, 1.65, 1.9];
        Begin(study, "Heavy-dense quarks of SU(3) on 8⁴, at beta=5.9 kappa=0.12");
        foreach (double mu in scan)
        {
            Row(study, $"heavy-dense mu={mu}", HeavyDense, 600, "model.extents=[8,8,8,8]", "model.beta=5.9", $"model.mu={mu}");
        }

        BeginBesideReweighting(study);
        foreach (double mu in scan)
        {
            BesideReweighting(study, $"heavy-dense mu={mu}", HeavyDense, 30, "model.beta=5.9", $"model.mu={mu}");
        }
    }

    private static void BeginBesideReweighting(Study study) => study.Table(
        "The same on 4⁴", "point", "density by `langevin`", "its warnings", "by `reweighting`", "phase", "its warnings", "pull", "time of each");

    private static void BesideReweighting(Study study, string label, string point, int seconds, params string[] sets)
    {
        string[] small = ["model.extents=[4,4,4,4]", $"run.wall_time={seconds}s", .. sets];
        Summary By(string method) =>
            study.Run($"{label} 4x4x4x4 {method}", ReferencePoint.Named(point).Input([.. small, $"sampler.method={method}"])).Summary;
        (Summary langevin, Summary exact) = (By("langevin"), By("reweighting"));
        object Density(Summary summary) => Ledger.HasEstimates(summary.Verdict) ? summary["density"].Re : "none";
        string pull = "";
        if (Ledger.HasEstimates(langevin.Verdict) && Ledger.HasEstimates(exact.Verdict))
        {
            (Estimate found, Estimate truth) = (langevin["density"].Re, exact["density"].Re);
            study.Ledger.Tolerate($"{label} on 4⁴", ReferencePoint.Pull(found, truth), langevin.Verdict);
            pull = Study.Cell(found, truth, langevin);
        }

        object[] exactly = [Density(exact), exact.AveragePhase.Re, Study.Warnings(exact)];
        study.Row([label, Density(langevin), Study.Warnings(langevin), .. exactly, pull, $"{seconds} s"]);
    }

    private static void Begin(Study study, string title) =>
        study.Table(title, "point", "observable", "value", "checked on", "value there", "exactly", "by", "time", "warnings");

    private static Summary Row(Study study, string label, string point, int seconds, params string[] sets)
    {
        string[] langevin = ["sampler.method=langevin", $"run.wall_time={seconds}s"];
        RunResults results = study.Run($"large langevin {label}", ReferencePoint.Named(point).Input([.. langevin, .. sets]));
        (Summary summary, string name) = (results.Summary, results.Run.Input.Model.Observables[0].Name);
        object[] check = ["no exact method had a signal", "", "", ""];
        if (summary.History.Settings.Report?.CrossCheck is { Method: { } method, Comparisons: [{ Doubtful: { } quote } first, ..] } made)
        {
            (Estimate there, Estimate exact) = (new(quote.Value, quote.Error), new(first.Exact.Value, first.Exact.Error));
            study.Ledger.Tolerate($"large langevin {label}", ReferencePoint.Pull(there, exact), summary.Verdict);
            check = [string.Join('×', made.Extents), there, exact, $"`{Wording.Of(method)}`"];
        }

        object value = Ledger.HasEstimates(summary.Verdict) ? summary[name].Re : "none";
        study.Row([label, name, value, .. check, $"{seconds} s", Study.Warnings(summary)]);
        return summary;
    }

    // The scalar's true value is that on 8⁴.
    private static void Judge(Study study, string label, string point, Summary summary)
    {
        (string name, Estimate truth) = ReferencePoint.Named(point).Truths.First();
        study.Judge($"large langevin {label}: {name}", summary[name].Re, truth, summary);
    }
}
