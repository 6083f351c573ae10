using LatticeWV.Analysis;
using LatticeWV.Analysis.Diagnostics;
using LatticeWV.Derived;
using MathNet.Numerics.Statistics;

namespace LatticeWV.Tests.Analysis;

[Parallelizable]
internal sealed class DerivedTests
{
    private static readonly SyntheticRun Run = new() { Settings = SyntheticRun.Thimble, Shift = 0.5, Lengths = [1500, 1000] };

    [TestCase("1 + 2 * 3 - 4 / 8 / 2", 6.75)]
    [TestCase("-2^2 + 2^-1 + 2**3**2", 508.5)]
    [TestCase("8 - 2 - 1 + - -1.5e1 * .2", 8)]
    [TestCase("0.5 * (volume + 1)", 8.5)]
    [TestCase("im(sqrt(-4)) + im(log(-1)) / pi + re(i^2)", 2)]
    [TestCase("acosh(cosh(0.5)) + abs(3 + 4*i)", 5.5)]
    public void A_formula_has_its_usual_meaning(string text, double value) =>
        Assert.That((FormulasOf(text).All[0].Function([]) - value).Magnitude, Is.LessThan(1e-13));

    [TestCase("density * (z - ", 15, "end of input")]
    [TestCase("(density", 8, "expected `)`")]
    [TestCase("density z", 8, "unexpected")]
    [TestCase("2 * * z", 4, "unexpected `*`")]
    [TestCase("z + 0,5", 5, "`,`")]
    [TestCase("z^²", 2, "`²`")]
    [TestCase("", 0, "end of input")]
    [TestCase("z / densty", 4, "densty is unknown")]
    [TestCase("1 + ln(z)", 4, "no function ln")]
    [TestCase("1 + q0", 4, "q0 is unknown")]
    public void A_bad_formula_is_pointed_at(string text, int place, string cause)
    {
        string[] lines = Assert.Throws<ArgumentException>(() => FormulasOf(text)).Message.Split('\n');
        Assert.That(lines[0], Does.Contain(cause));
        Assert.That(lines[1..], Is.EqualTo(new[] { $"    {text}", $"    {new string(' ', place)}^" }));
    }

    [Test]
    public void A_deep_formula_is_refused([Values("(", "-", "2^")] string part, [Values(499, 100_000)] int depth) =>
        Assert.Throws<ArgumentException>(() => FormulasOf(string.Concat(Enumerable.Repeat(part, depth))));

    [Test]
    public void Correlations_are_kept_through_a_chain_of_quantities()
    {
        Summary summary = Run.Summarise();
        var derived = new DerivedResults(summary, FormulasOf("density^2", "sqrt(q0)", "q1 - density", "3 * conj(density)", "volume"));
        ObservableEstimate density = summary["density"];
        double[] Parts(ObservableEstimate one) => [one.Re.Value, one.Re.Error, one.Re.TauInt, one.Im.Error, one.Jackknife.Re.Error];

        Assert.That(Parts(derived["q1"]), Is.EqualTo(Parts(density)).Within(1e-5).Percent);
        Assert.That(derived["q2"].Re.Error, Is.LessThan(1e-7 * density.Re.Error));
        Assert.That(derived["q3"].Im.Error, Is.EqualTo(3 * density.Im.Error).Within(1e-5).Percent);
        Assert.That((derived["q4"].Re.Value, derived["q4"].Re.Error), Is.EqualTo((16.0, 0.0)));
        Assert.That(derived.Warnings, Is.Empty);
    }

    // corr_0 is z²/3 and noise, so that the ratio is 1 with a far smaller error than either part has.
    [Test]
    public void The_error_of_a_ratio_is_its_scatter_over_runs()
    {
        double[] pulls =
        [
            .. from seed in Enumerable.Range(1, 100)
               let summary = (Run with { Seed = seed, Lengths = [800], Correlation = 0.6 }).Summarise()
               let ratio = new DerivedResults(summary, FormulasOf("3 * corr_0 / (density - 2)"))["q0"].Re
               select ratio.Error < 0.012 ? (ratio.Value - 1) / ratio.Error : double.NaN,
        ];
        Assert.That(pulls.Mean(), Is.Zero.Within(0.3));
        Assert.That(pulls.StandardDeviation(), Is.EqualTo(1).Within(0.22));
    }

    [TestCase("1 / z", Problem.Nonlinear)]
    [TestCase("cos(1000 * re(z))", Problem.Nonlinear)]
    [TestCase("density / (z - z)", Problem.NotFinite)]
    public void A_quantity_without_a_sound_error_is_warned_of(string text, Problem problem) => Assert.That(
        new DerivedResults(Run.Summarise(), FormulasOf(text)).Warnings.Select(warning => warning.Problem), Is.EqualTo(new[] { problem }));

    [Test]
    public void A_run_too_short_for_errors_has_none([Values(0, 3)] int rows)
    {
        var derived = new DerivedResults((Run with { Lengths = [rows] }).Summarise(), FormulasOf("density / corr_0"));
        Assert.That(derived["q0"].Re.Error, Is.NaN);
        Assert.That(derived.Masses.Single().IsAnyKnown, Is.False);
    }

    [Test]
    public void The_covariance_gives_the_error_of_a_sum()
    {
        var derived = new DerivedResults((Run with { Lengths = [20_000] }).Summarise(), FormulasOf("density - 2 * corr_0"));
        double[][] covariance = derived.Jackknife().Covariance();
        Assert.That(Math.Sqrt(covariance[0][0]), Is.EqualTo(derived["density"].Re.Error).Within(1e-9).Percent);
        double variance = covariance[0][0] - 4 * covariance[0][2] + 4 * covariance[2][2];
        Assert.That(Math.Sqrt(variance), Is.EqualTo(derived["q0"].Re.Error).Within(5).Percent);
    }

    private static Formulas FormulasOf(params string[] texts) =>
        Formulas.Of(Run.Observables, [4, 4], texts.Index().ToDictionary(one => $"q{one.Index}", one => one.Item));
}
