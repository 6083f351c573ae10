using LatticeWV.Analysis;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Results;
using LatticeWV.Validation.Unseen;

namespace LatticeWV.Validation;

/// <summary>How far pullback-hmc gets, and whether it stays exact there.</summary>
internal static class Reach
{
    private const string Oscillator = "real-time mass=1;lambda=1;a=0.2;beta=0.8;steps=8;thermal_steps=4";

    // That of arXiv:2310.08053.
    private static readonly string[] Field = ["model.mass=0.2", "model.lambda=0.04", "model.a=0.5", "model.beta=2", "model.extents=[8]"];

    /// <summary>Each seed fits a guide of its own. Together they match the precision of the true value.</summary>
    public static void Pooled(Study study)
    {
        study.Table("Seeds pooled", "point", "seeds", "time of each", "density", "truth", "pull", "rms pull of a seed", "runs that warn");
        foreach ((string extents, int seeds, int seconds) in ((string, int, int)[])[("16x16", 8, 40), ("32x32", 4, 90)])
        {
            var point = ReferencePoint.Named($"complex-scalar {extents} mass=0.1;lambda=1;mu=1");
            Summary[] runs =
            [
                .. from seed in Enumerable.Range(1, seeds)
                   select study.Run($"pooled {extents} {seed}", point.Input($"run.seed={seed}", $"run.wall_time={seconds}s")).Summary,
            ];

            // Weights from the errors would favour a run that has missed a tail.
            Estimate[] found = [.. runs.Select(run => run["density"].Re)];
            Estimate pooled = new(found.Average(one => one.Value), Math.Sqrt(found.Sum(one => one.Error * one.Error)) / seeds);
            Estimate truth = point.Truths["density"];
            double pull = ReferencePoint.Pull(pooled, truth);
            double rms = Math.Sqrt(found.Sum(one => Math.Pow((one.Value - pooled.Value) / one.Error, 2)) / (seeds - 1));
            study.Ledger.Judge($"pooled {extents}", pull, Verdict.Ok);
            int warned = runs.Count(run => run.Verdict != Verdict.Ok);
            study.Row($"complex-scalar {extents}", seeds, $"{seconds} s", pooled, truth, $"{pull:+0.0;-0.0;0.0}", $"{rms:F2}", warned);
        }
    }

    /// <summary>The evolution is unitary, so a longer contour must repeat the correlators of a shorter one.</summary>
    public static void RealTime(Study study)
    {
        study.Table("A field in real time", "steps", "method", "phase", "largest error", "worst pull against 8 steps", "time", "warnings");
        Summary? shortest = null;
        foreach ((int steps, int seconds) in ((int, int)[])[(8, 60), (16, 120), (32, 1200)])
        {
            RunInput input = ReferencePoint.Named(Oscillator).Input([.. Field, $"model.steps={steps}", $"run.wall_time={seconds}s"]);
            RunResults results = study.Run($"field with {steps} steps", input);
            Summary summary = results.Summary;
            double error = Correlators(summary, steps).Max(part => part.Error);
            string pull = shortest is null ? "" : Worst(study, $"field with {steps} steps", summary, shortest);
            shortest ??= summary;
            study.Row(steps, results.Method, $"{summary.AveragePhase.Value.Magnitude:g2}", $"{error:g2}", pull, $"{seconds} s", Study.Warnings(summary));
        }

        study.Text("The field has 8 sites, with mass=0.2 lambda=0.04 a=0.5 beta=2 thermal_steps=4. The error is the largest of any correlator.");
    }

    /// <summary>Points at the edge of what any method can do. A wrong value must have a warning.</summary>
    public static void Limits(Study study)
    {
        const int Seconds = 90;
        study.Table("The guide where the naive phase is lost", "point", "observable", "value", "truth", "phase", "time", "warnings");
        var xy = ReferencePoint.Named("xy 64x4 beta=0.4;mu=1.2");
        var gauge = ReferencePoint.Named("gauge 4x4 group=u1;beta=2+1i;theta=0");
        (string Label, ReferencePoint Point, string[] Sets, string Row, Estimate Truth)[] cases =
        [
            ("xy 64x4 beta=0.4 mu=1.2", xy, [], "density", xy.Truths["density"]),
            ("gauge 8x8 group=u1 beta=1+1i", gauge, ["model.extents=[8,8]", "model.beta=1+1i"], "plaquette", new(Plaquette(new(1, 1), 64).Real, 0)),
        ];
        foreach ((string label, ReferencePoint point, string[] sets, string row, Estimate truth) in cases)
        {
            string[] guided = ["sampler.method=pullback-hmc", "sampler.guide=auto", $"run.wall_time={Seconds}s"];
            Summary summary = study.Run($"guided {label}", point.Input([.. sets, .. guided])).Summary;
            Estimate found = ReferencePoint.Found(summary, row), phase = new(summary.AveragePhase.Value.Magnitude, summary.AveragePhase.Re.Error);
            study.Ledger.Tolerate($"guided {label}", ReferencePoint.Pull(found, truth), summary.Verdict);
            object value = Ledger.HasEstimates(summary.Verdict) ? found : "none";
            study.Row(label, row, value, Study.Truth(truth), phase, $"{Seconds} s", Study.Warnings(summary));
        }
    }

    private static Estimate[] Correlators(Summary summary, int steps) =>
        [.. from t in Enumerable.Range(0, steps + 1) from part in (string[])["", ".im"] select ReferencePoint.Found(summary, $"correlator_{t}{part}")];

    private static string Worst(Study study, string name, Summary longer, Summary shortest)
    {
        (Estimate found, Estimate known) = Correlators(longer, steps: 8).Zip(Correlators(shortest, steps: 8))
            .MaxBy(pair => Math.Abs(ReferencePoint.Pull(pair.First, pair.Second)));
        return study.Judge(name, found, known, longer);
    }

    // In two dimensions Z = Σ_n I_n(β)^V. The trapezoid rule gives the Bessel functions to rounding.
    private static Complex Plaquette(Complex beta, int volume)
    {
        const int Nodes = 64, LargestOrder = 8;
        Complex Bessel(int n) =>
            Exact.Sum(Exact.Grid(0, Math.Tau, Nodes).Select(angle => Complex.Exp(beta * Math.Cos(angle)) * Math.Cos(n * angle))) / Nodes;
        Complex Sum(Func<int, Complex> factor) =>
            Exact.Sum(Enumerable.Range(-LargestOrder, 2 * LargestOrder + 1).Select(n => Complex.Pow(Bessel(n), volume - 1) * factor(n)));
        return Sum(n => (Bessel(n - 1) + Bessel(n + 1)) / 2) / Sum(Bessel);
    }
}
