using LatticeWV.Analysis;
using LatticeWV.Runs.Results;

namespace LatticeWV.Validation;

/// <summary>The checks that go beyond one run at each reference point.</summary>
internal static class CrossChecks
{
    private const string Exact = "complex-scalar 8 mass=1;lambda=1;mu=1", Example = "complex-scalar 8x8 mass=0.1;lambda=1;mu=0.8";

    /// <summary>−ln⟨exp iθ⟩/V on 4⁴ at m = λ = 1, from Francesconi, Holzmann, Lucini and Rago, arXiv:1910.11026.</summary>
    public static void PublishedPhases(Study study)
    {
        study.Table("Published phases", "μ", "−ln⟨e^{iθ}⟩/V", "published", "pull");
        (double Mu, Estimate Truth)[] published = [(0.1, new(0.1448e-3, 1e-7)), (0.5, new(3.883e-3, 3e-6)), (0.9, new(14.55e-3, 4e-5))];
        foreach ((double mu, Estimate truth) in published)
        {
            var point = ReferencePoint.Named("complex-scalar 4x4x4x4 mass=1;lambda=1;mu=0.5");
            string[] sets = [$"model.mu={mu}", "sampler.method=reweighting", "run.trajectories=50000", "run.chains=2"];
            Summary summary = study.Run($"phase mu={mu}", point.Input(sets)).Summary;
            Estimate phase = summary.AveragePhase.Re, free = new(-Math.Log(phase.Value) / 256, phase.Error / phase.Value / 256);
            study.Row(mu, free, truth, study.Judge($"phase mu={mu}", free, truth, summary));
        }
    }

    /// <summary>The plaquette at β = 6 is that on 32⁴ of Boyd et al., Nucl. Phys. B 469 (1996) 419.</summary>
    public static void GaugeTheoryInFourDimensions(Study study)
    {
        study.Table("Gauge theory in four dimensions", "point", "observable", "value", "compared with", "which gives", "pull", "warnings");
        var point = ReferencePoint.Named("gauge 2x2 group=su3;beta=4+2i");
        Summary Run(string name, params string[] sets) => study.Run(name, point.Input(sets)).Summary;
        void Compare(string label, Summary summary, string row, string other, Estimate truth)
        {
            Estimate found = ReferencePoint.Found(summary, row);
            study.Row(label, row, found, other, truth, study.Judge($"{label}: {row}", found, truth, summary), Study.Warnings(summary));
        }

        Summary real = Run("su3 real", "model.extents=[12,12,12,12]", "model.beta=6", "run.wall_time=180s");
        Compare("su3 12⁴ beta=6", real, "plaquette", "Boyd et al. on 32⁴", new Estimate(0.5936846, 0.0000039));

        string[] small = ["model.extents=[4,4,4,4]", "model.group=su2", "model.beta=1.5+0.06i"];
        Summary plain = Run("su2 plain", [.. small, "sampler.method=reweighting", "run.wall_time=30s"]);
        Summary flowed = Run("su2 flowed", [.. small, "sampler.method=pullback-hmc", "run.wall_time=90s"]);
        foreach (string row in (string[])["plaquette", "plaquette.im"])
        {
            Compare("su2 4⁴ beta=1.5+0.06i, `pullback-hmc`", flowed, row, "`reweighting`", ReferencePoint.Found(plain, row));
        }
    }

    public static void Approximations(Study study)
    {
        const string Tight = "sampler.flow_tolerance=1e-10 sampler.constraint_tolerance=1e-10";
        Compare(
            study, "Tolerances and the probed phase", Example,
            common: ["sampler.flow_time=0.15", "run.warmup=50", "run.trajectories=400"],
            variants: ["", Tight, "sampler.phase=probing"]);
        Compare(
            study, "Tolerances on the worldvolume", Exact,
            common: ["sampler.flow_time=[0,0.15]", "run.warmup=300", "run.trajectories=3000"],
            variants: ["", Tight, "sampler.flow_tolerance=1e-2", "sampler.embedded=false"]);
    }

    public static void Ergodicity(Study study)
    {
        IEnumerable<string> forced =
            from t in (double[])[0.6, 1]
            from method in (string[])["gt-hmc", "tlt", "wv-hmc"]
            where (method, t) != ("tlt", 1) // Warm-up refuses that ladder.
            select $"sampler.method={method} sampler.flow_time={(method == "gt-hmc" ? $"{t}" : $"[0,{t}]")}";
        Compare(
            study, "A surface in pieces", "thirring 8 mass=1;g2=0.1666666666666667;mu=1.3",
            common: ["run.warmup=300", "run.trajectories=1000"],
            variants: [.. forced, "sampler.method=tlt", ""]);
    }

    private static void Compare(Study study, string title, string name, string[] common, string[] variants)
    {
        var point = ReferencePoint.Named(name);
        Estimate truth = point.Truths["density"];
        study.Table(title, "settings", "density", "pull", "average phase", "seconds of updates", "warnings");
        foreach ((int index, string variant) in variants.Index())
        {
            string[] sets = [.. common, "run.chains=2", .. variant.Split(' ', StringSplitOptions.RemoveEmptyEntries)];
            RunResults results = study.Run($"{title} {index}", point.Input(sets));
            Summary summary = results.Summary;
            Estimate density = summary["density"].Re;
            string pull = study.Judge($"{title}: {variant}", density, truth, summary);
            string label = variant == "" ? "defaults" : $"`{variant.Replace("sampler.", "", StringComparison.Ordinal)}`";
            study.Row(label, density, pull, summary.AveragePhase.Re, $"{summary.Seconds:F0}", Study.Warnings(summary));
        }

        study.Text($"{name.Replace(';', ' ')}, where the density is {Study.Truth(truth)}; two chains with `{string.Join(' ', common)}`.");
    }
}
