using LatticeWV.Analysis;
using LatticeWV.Sampling;
using MathNet.Numerics.Random;
using MathNet.Numerics.Statistics;

namespace LatticeWV.Tests.Analysis;

/// <summary>
/// Estimates and errors against known answers. Over 200 seeds, the mean of the pulls scatters by 0.07 and their rms by 0.05.
/// </summary>
[Parallelizable]
internal sealed class ErrorTests
{
    private static readonly Dictionary<string, SyntheticRun> Runs = new()
    {
        ["one surface"] = new() { Settings = SyntheticRun.Thimble, Lengths = [3000] },
        ["a small phase"] = new() { Settings = SyntheticRun.Thimble, Lengths = [4000], Shift = 1.6 },
        ["unequal chains and a window"] = new() { Lengths = [2500, 0, 40, 900] },
        ["many short chains"] = new() { Lengths = [.. Enumerable.Repeat(25, 100)] },
        ["unmeasured rows"] = new() { Lengths = [3000, 2000], MeasureEvery = 3, Correlation = 0.9 },
    };

    private static IEnumerable<string> RunNames => Runs.Keys;

    [TestCase(0.0)]
    [TestCase(0.8)]
    [TestCase(0.995)]
    public void An_autoregressive_series_has_its_exact_tau_and_error(double correlation)
    {
        const int Count = 1_000_000;
        double tau = (1 + correlation) / (2 * (1 - correlation));
        Estimate mean = GammaMethod.Mean(new Series([SyntheticRun.Autoregressive(Count, correlation, new Xoshiro256StarStar(1))]));
        Assert.That(mean.TauInt, Is.EqualTo(tau).Within(20).Percent);
        Assert.That(mean.Error, Is.EqualTo(Math.Sqrt(2 * tau / Count)).Within(10).Percent);
    }

    // The slow mode has 1% of the variance and 80% of tau_int. Wolff's window alone finds half the error.
    [Test]
    public void A_slow_mode_beneath_noise_is_found()
    {
        var random = new Xoshiro256StarStar(1);
        double[] errors = [.. Enumerable.Range(0, 20).Select(_ => GammaMethod.Mean(Mixture()).Error)];
        Assert.That(errors.Mean(), Is.EqualTo(Math.Sqrt((1 + 0.01 * 1.995 / 0.005) / 100_000)).Within(10).Percent);

        Series Mixture()
        {
            double[] slow = SyntheticRun.Autoregressive(100_000, 0.995, random), fast = SyntheticRun.Autoregressive(100_000, 0, random);
            return new Series([[.. slow.Zip(fast, (mode, noise) => 0.1 * mode + noise)]]);
        }
    }

    [TestCaseSource(nameof(RunNames))]
    public void Pulls_of_the_complex_ratio_have_mean_0_and_rms_1(string name)
    {
        SyntheticRun run = Runs[name] with { Observables = SyntheticRun.WithCorrelator(0) };
        Ratio[] ratios =
        [
            .. Enumerable.Range(1, 200).Select(seed => Ensemble.Of((run with { Seed = seed }).Chains(), run.Window))
                .Select(ensemble => ensemble.Expectation(0)),
        ];
        foreach (Func<Ratio, ComplexEstimate> estimator in (Func<Ratio, ComplexEstimate>[])[r => r.Estimate(), r => r.BinnedJackknife()])
        {
            ComplexEstimate[] estimates = [.. ratios.Select(estimator)];
            double[] re = [.. estimates.Select(one => (one.Re.Value - SyntheticRun.Density) / one.Re.Error)];
            double[] im = [.. estimates.Select(one => one.Im.Value / one.Im.Error)];
            TestContext.Out.WriteLine($"{name}: mean {re.Mean():F2} {im.Mean():F2}, rms {re.RootMeanSquare():F2} {im.RootMeanSquare():F2}");
            Assert.That(new[] { re.Mean(), im.Mean() }, Is.All.EqualTo(0).Within(0.25));
            Assert.That(new[] { re.RootMeanSquare(), im.RootMeanSquare() }, Is.All.EqualTo(1).Within(0.17));
            Assert.That(estimates.Select(one => one.Re.Error).Mean(), Is.LessThan(0.5));
        }
    }

    [Test]
    public void The_average_phase_and_the_effective_samples_are_those_of_the_Gaussian()
    {
        Summary summary = new SyntheticRun { Settings = SyntheticRun.Thimble, Correlation = 0, Lengths = [20_000] }.Summarise();
        Estimate phase = summary.AveragePhase.Re;
        Assert.That(phase.Value, Is.EqualTo(Math.Exp(-0.5)).Within(3 * phase.Error));

        // Var cos u = (1 − 1/e)²/2.
        Assert.That(phase.Error, Is.EqualTo((1 - 1 / Math.E) / Math.Sqrt(2 * 20_000)).Within(5).Percent);
        Assert.That(summary.EffectiveSamples, Is.EqualTo(20_000 / Math.E).Within(10).Percent);
    }

    // F = exp(i(1 + u/10)) fluctuates by 0.1 across its direction, and only by (u/10)²/2 along it.
    [Test]
    public void The_error_of_the_modulus_counts_the_covariance_of_the_parts()
    {
        const int Count = 20_000;
        Estimate modulus = PhaseOf(Count, u => 1 + u / 10).Modulus;
        Assert.That(modulus.Error, Is.EqualTo(0.01 / Math.Sqrt(2 * Count)).Within(6).Percent);
    }

    [Test]
    public void A_tiny_imaginary_part_keeps_its_error() =>
        Assert.That(PhaseOf(10_000, u => 1e-10 * u).Im.Error, Is.EqualTo(1e-12).Within(6).Percent);

    [TestCase(1.2, true)]
    [TestCase(3.0, false)]
    [TestCase(6.0, false)]
    public void A_power_law_has_its_tail_index(double index, bool isHeavy)
    {
        var random = new Xoshiro256StarStar(1);
        Tail tail = Tail.Of(new Series([[.. Enumerable.Range(0, 100_000).Select(_ => Math.Pow(1 - random.NextDouble(), -2 / index))]]));
        Assert.That(tail.Index.Value, Is.EqualTo(index).Within(3 * tail.Index.Error));
        Assert.That(tail.Index.Error, Is.LessThan(0.07 * index));
        Assert.That(tail.IsHeavy, Is.EqualTo(isHeavy));
    }

    [Test]
    public void The_fourth_power_of_a_Gaussian_is_seldom_taken_for_a_heavy_tail()
    {
        var random = new Xoshiro256StarStar(1);
        static double SquareDeviation(double u) => Math.Pow(Math.Pow(u, 4) - 3, 2);
        Tail Draw(int _) => Tail.Of(new Series([SyntheticRun.Autoregressive(5000, 0, random)]).Select(SquareDeviation));
        Assert.That(Enumerable.Range(0, 200).Select(Draw).Count(tail => tail.IsHeavy), Is.LessThan(8));
    }

    [Test]
    public void Tau_is_in_trajectories_however_seldom_they_are_measured([Values(1, 4)] int every)
    {
        var run = new SyntheticRun { Settings = SyntheticRun.Thimble, Shift = 0, Correlation = 0.9, Lengths = [100_000] };
        run = run with { MeasureEvery = every };
        Assert.That(run.Summarise()["z"].Re.TauInt, Is.EqualTo(9.5).Within(12).Percent);
    }

    [TestCase(0, 0.5)]
    [TestCase(0.9, 9.5)]
    public void A_history_that_is_summed_in_blocks_keeps_the_error_tau_and_tail_of_its_rows(double correlation, double tau)
    {
        const int Rows = 300_001;
        var run = new SyntheticRun { Settings = SyntheticRun.Thimble, Shift = 0, Correlation = correlation, Lengths = [200_000, Rows - 200_000] };
        Summary summary = (run with { Observables = SyntheticRun.WithCorrelator(0) }).Summarise();
        Ratio ofRows = summary.History.Ensemble.Expectation(1);
        Assert.That(summary.History.Ensemble.LongEstimatesOf(summary.History.Observables), Is.Not.Null);
        Assert.That(summary["z"].Re.Value, Is.EqualTo(ofRows.Value.Real).Within(1e-12));
        Assert.That(summary["z"].Re.Error, Is.EqualTo(Math.Sqrt(2 * tau / Rows)).Within(5).Percent);
        Assert.That(summary["z"].Re.TauInt, Is.EqualTo(tau).Within(10).Percent);
        Assert.That(summary["z"].Tail.Index.Value, Is.EqualTo(ofRows.Tail().Index.Value).Within(1e-8));
        Assert.That(summary.Warnings, Is.Empty);
    }

    [Test]
    public void Rows_outside_the_window_do_not_count_even_if_they_are_not_numbers()
    {
        var run = new SyntheticRun();
        Summary spoilt = run.SpoilMeasurements((one, row, _) =>
            row.Update.FlowTime < 0.06 ? one with { Observables = [.. one.Observables.Select(_ => Complex.NaN)] } : one).Summarise();
        Assert.That(spoilt["density"], Is.EqualTo(run.Summarise()["density"]));
    }

    [Test]
    public void The_scale_of_the_weights_does_not_matter([Values(1e-100, 1e100)] double scale)
    {
        Summary plain = new SyntheticRun().Summarise();
        Summary scaled = new SyntheticRun().SpoilMeasurements((one, _, _) => one with { Weight = scale * one.Weight }).Summarise();
        Assert.That(scaled["density"].Re.Error, Is.EqualTo(plain["density"].Re.Error).Within(1e-10));
        Assert.That(scaled.EffectiveSamples, Is.EqualTo(plain.EffectiveSamples).Within(1e-6));
    }

    [Test]
    public void The_running_estimate_has_the_final_value_and_about_its_error()
    {
        var run = new SyntheticRun();
        var running = new RunningEstimate(run.Window, observables: 1);
        Assert.That(running.Observable(0).Re.ToString(), Is.EqualTo("n/a"));
        foreach (Row row in run.Chains().SelectMany(rows => rows))
        {
            running.Add(row);
        }

        Summary summary = run.Summarise();
        Assert.That(running.Observable(0).Re.Value, Is.EqualTo(summary["density"].Re.Value).Within(1e-12));
        Assert.That(running.Observable(0).Re.Error, Is.EqualTo(summary["density"].Re.Error).Within(40).Percent);
        Assert.That(running.AveragePhase.Re.Value, Is.EqualTo(summary.AveragePhase.Re.Value).Within(1e-12));
        Assert.That(running.Acceptance, Is.EqualTo(summary.Motion.Acceptance));
    }

    [TestCase(0.06078124, 0.00123, "0.0608(12)")]
    [TestCase(-0.06078124, 0.000999, "-0.0608(10)")]
    [TestCase(-0.00001, 0.0021, "0.0000(21)")]
    [TestCase(1.542056, 0.23, "1.54(23)")]
    [TestCase(12.34, 1.2, "12.3(1.2)")]
    [TestCase(0.3, 0.998, "0.3(1.0)")]
    [TestCase(1234.5, 12.3, "1234(12)")]
    [TestCase(1234.5, 123, "1230(120)")]
    [TestCase(1.234e-7, 4.5e-9, "1.234(45)e-7")]
    [TestCase(1e-9, 4.5e-7, "0.0(4.5)e-7")]
    [TestCase(6.02e23, 1.1e22, "6.02(11)e23")]
    [TestCase(1.0, 0, "1")]
    [TestCase(0.06078, double.NaN, "0.0608(?)")]
    [TestCase(double.NaN, double.NaN, "n/a")]
    public void Results_are_written_with_the_error_in_brackets(double value, double error, string text) =>
        Assert.That(new Estimate(value, error).ToString(), Is.EqualTo(text));

    private static ComplexEstimate PhaseOf(int count, Func<double, double> angle)
    {
        double[] u = SyntheticRun.Autoregressive(count, 0, new Xoshiro256StarStar(1));
        Complex[] weights = [.. u.Select(one => Complex.FromPolarCoordinates(1, angle(one)))];
        return new Ratio([weights], [[.. u.Select(_ => Complex.One)]], spacing: 1) { HasModulus = true }.Estimate();
    }
}
