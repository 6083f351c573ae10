using LatticeWV.Analysis;
using LatticeWV.Analysis.Diagnostics;
using LatticeWV.Methods.Pullback;
using LatticeWV.Sampling;

namespace LatticeWV.Tests.Analysis;

[Parallelizable]
internal sealed class DiagnosticTests
{
    private static readonly SyntheticRun Good = new();
    private static readonly SyntheticRun Thimble = Good with { Settings = SyntheticRun.Thimble };
    private static readonly SyntheticRun Tempered = Good with { Settings = SyntheticRun.Tempered };
    private static readonly SyntheticRun Pullback =
        new() { Settings = new() { Method = Method.PullbackHmc, FlowTime = [0.1] }, Lengths = [10_000], Correlation = 0, Shift = 0.3 };

    private static IEnumerable<TestCaseData> BadRuns()
    {
        yield return Bad(Problem.NoEstimates, "no rows", Good with { Lengths = [0, 0] });
        yield return Bad(Problem.NoEstimates, "five rows", Good with { Lengths = [5] });
        yield return Bad(Problem.NoEstimates, "an empty window", Good with { Settings = Good.Settings with { Window = [0.3, 0.4] } });
        yield return Bad(Problem.PhaseZero, "a phase of 0.0003", Thimble with { Shift = 4 });
        yield return Bad(Problem.NotFinite, "one NaN weight",
            Good.SpoilMeasurements((one, row, _) => row.Number % 500 == 0 ? one with { Weight = Complex.NaN } : one));
        yield return Bad(Problem.Stuck, "bouncing in place",
            Thimble.SpoilTrajectories(one => one with { Accepted = true, DeltaH = 0, Distance = 1e-12 }));
        yield return Bad(Problem.Stuck, "one long stall",
            Updates(Thimble, (update, number) => number is > 1000 and < 1400 ? update with { Trajectory = default } : update));
        yield return Bad(Problem.Trapped, "a start far away", Split(Thimble, -1, 20));
        yield return Bad(Problem.FrozenSector, "a winding that only flickers to a start's",
            Extra(Thimble with { Settings = Thimble.Settings with { SplitIn = "winding", SplitBetween = [0, 1] } }, "winding", row => row.Number % 16 == 0 ? 1 : 0));
        yield return Bad(Problem.FrozenSector, "one passage",
            Extra(Thimble, "winding", row => row.Number > 1200 ? 1 : 0));
        yield return Bad(Problem.FrozenSector, "no visit to sectors that have weight",
            Extra(Thimble with { Settings = Thimble.Settings with { SectorWeight = 0.2 } }, "winding", _ => 0));
        yield return Bad(Problem.FrozenSector, "a plateau with log-normal excursions", (Thimble with { Shift = 0 }).SpoilMeasurements((one, _, _) =>
            one with { Observables = [1.5 + Math.Exp(8 * one.Observables[1].Real - 35), .. one.Observables[1..]] }));
        yield return Bad(Problem.FewSamples, "forty rows", Thimble with { Shift = 0, Lengths = [40] });
        yield return Bad(Problem.NoStarts, "starts that are owed", Thimble with { Settings = Thimble.Settings with { OwesStarts = true } });
        yield return Bad(Problem.Identity, "a boundary term", WithIdentity(Thimble, offset: 1));
        yield return Bad(Problem.HeavyTail, "a pole", (Thimble with { Shift = 0 }).SpoilMeasurements((one, _, _) =>
            one with { Observables = Plus(one, Complex.Pow(one.Observables[1], -1)) }));
        yield return Bad(Problem.CutSurface, "flows that diverge", Diverging(Thimble));
        yield return Bad(Problem.Cauchy, "a factor exp(W) in F",
            Weigh(Good with { Lengths = [20_000] }, (row, _) => Math.Exp(-5 * row.Update.FlowTime)));
        yield return Bad(Problem.Cauchy, "a wall in the wrong place",
            Updates(Good, (update, _) => update with { FlowTime = 0.07 + 0.65 * update.FlowTime }));
        yield return Bad(Problem.DeltaH, "energy gained", Good.SpoilTrajectories(one => one with { DeltaH = one.DeltaH + 0.1 }));
        yield return Bad(Problem.DeltaH, "energy lost at fixed t",
            Updates(Good, (update, _) =>
                update with { Embedded = update.Embedded.Value with { DeltaH = update.Embedded.Value.DeltaH - 0.1 } }));
        yield return Bad(Problem.ChainsDisagree, "an offset", Add(Good, (_, chain) => chain));
        yield return Bad(Problem.ChainsDisagree, "conjugate thimbles",
            Thimble.SpoilMeasurements((one, _, chain) => one with { Weight = one.Weight * Complex.Exp(new(0, chain - 0.5)) }));
        yield return Bad(Problem.Drift, "a transient", Add(Good, (row, _) => 5 * Math.Exp(-row.Number / 100.0)));
        yield return Bad(Problem.Drift, "a slope of one standard deviation", Add(Good, (row, _) => row.Number / 1500.0));
        yield return Bad(Problem.ImaginaryPart, "an imaginary offset", Add(Good, (_, _) => new Complex(0, 0.5)));
        yield return Bad(Problem.WindowDependence, "an estimate that grows with t", Add(Good, (row, _) => 15 * row.Update.FlowTime));
        yield return Bad(Problem.RungDependence, "an offset at the top", Add(Tempered, (_, _) => 2));
        yield return Bad(Problem.TooShort, "25 tau", Thimble with { Correlation = 0.99, Shift = 0.3, Lengths = [2500] });
        yield return Bad(Problem.TooShort, "ten rows", Thimble with { Shift = 0, Lengths = [10] });
        yield return Bad(Problem.FewCrossings, "a slow t", Good with { FlowTimeStep = 0.002 });
        yield return Bad(Problem.FewCrossings, "one idle chain",
            Good with { Spoil = (row, chain) => chain == 0 ? row : row with { Update = row.Update with { FlowTime = 0.19 } } });
        yield return Bad(Problem.FewSwaps, "3% of swaps",
            Updates(Tempered, (update, _) => update with { Swaps = update.Swaps with { Tried = 30 } }));
        yield return Bad(Problem.FewRoundTrips, "none",
            Updates(Tempered, (update, _) => update with { Swaps = update.Swaps with { RoundTrips = 0 } }));
        yield return Bad(Problem.ErrorsDisagree, "a burst that carries the weight",
            (Thimble with { Shift = 0 }).SpoilMeasurements((one, row, chain) =>
                (row.Number, chain) is ( > 1000 and < 1050, 0) ? one with { Weight = 400, Observables = Plus(one, 3) } : one));
        yield return Bad(Problem.FailedSteps, "a fifth of the steps",
            Good.SpoilTrajectories(one => one with { Steps = new(20, 1, 2, 1, 0) }));
        yield return Bad(Problem.FailedSteps, "most trajectories",
            Good.SpoilTrajectories(one => one.DeltaH > 0 ? new(false, 0, 0, new(40, 1, 0, 0, 0)) : one));
        yield return Bad(Problem.UncheckedSteps, "no reverse check", Good with { Settings = Good.Settings with { ReverseCheck = false } });
        yield return Bad(Problem.BranchCut, "an angle of 2.9",
            Thimble.SpoilMeasurements((one, row, _) => row.Number == 7 ? one with { SpectralAngle = 2.9 } : one));
        yield return Bad(Problem.PhaseError, "1.3 times the tolerance",
            Good.SpoilMeasurements((one, _, _) => one with { PhaseError = 1.4 * one.PhaseError }));
        yield return Bad(Problem.FlowError, "rare large errors",
            Thimble.SpoilMeasurements((one, row, _) => row.Number == 7 ? one with { FlowError = 0.1 } : one));
        yield return Bad(Problem.Stabilisation, "one row in twenty", Thimble.SpoilMeasurements((one, row, _) =>
            one with { Extras = new Extras([StabilisationWatch.Column], [row.Number % 20 == 0 ? 1e-4 : 1e-10]) }));
        yield return Bad(Problem.JacobianBias, "an error that follows an observable", Truncated(one => 0.02 * one.Observables[0]));
        yield return Bad(Problem.JacobianBias, "one that shifts an imaginary part",
            Truncated(one => new Complex(0, 0.02) * one.Observables[0]) with { Observables = [new("propagator", IsReal: false)] });
        yield return Bad(Problem.UnevenWeights, "one row in forty", Weigh(Pullback, (row, _) => row.Number % 40 == 0 ? 60 : 1));
    }

    [TestCaseSource(nameof(BadRuns))]
    public void Fires(Problem problem, SyntheticRun run)
    {
        IReadOnlyList<Warning> warnings = run.Summarise().Warnings;
        Assert.That(warnings.Select(one => one.Problem), Does.Contain(problem));
        Warning warning = warnings.Single(one => one.Problem == problem);
        TestContext.Out.WriteLine(warning);
        Assert.That(new[] { warning.Finding, warning.Consequence, warning.Remedy }, Is.All.EndWith("."));
        Assert.That(warning.ToString(), Does.Not.Match("NaN|Infinity|n/a"));
        Assert.That(warning.Remedy, Does.Not.Match(@"(?i)\b(leave|keep|raise|lower) (the top of )?(sampler\.|it\b|them\b)"), "as if given");
    }

    [Test]
    public void A_run_that_passes_between_the_starts_and_the_sectors_is_not_trapped()
    {
        Assert.That(Split(Thimble, -1, 1).Summarise().Warnings, Is.Empty);
        Assert.That(Extra(Thimble, "winding", row => row.Number / 7 % 3 - 1).Summarise().Warnings, Is.Empty);
        Assert.That(Extra(Thimble, "winding", _ => 0).Summarise().Warnings, Is.Empty);
    }

    [Test]
    public void An_identity_that_holds_is_reported_and_passes()
    {
        Summary summary = WithIdentity(Thimble, offset: 0).Summarise();
        Assert.That(summary.Identity?.Re.Error, Is.LessThan(0.15));
        Assert.That(summary.Warnings, Is.Empty);
    }

    [Test]
    public void Tiny_steps_are_moves_where_the_step_size_is_tiny() => Assert.That(
        (Thimble with { Settings = Thimble.Settings with { StepSize = 1e-9 } })
            .SpoilTrajectories(one => one with { Distance = 1e-8 * one.Distance }).Summarise().Warnings,
        Is.Empty);

    [Test]
    public void A_finer_flow_that_fails_is_not_taken_for_no_error()
    {
        Summary summary = Thimble.SpoilMeasurements((one, row, _) => row.Number % 10 == 0 ? one with { FlowError = double.NaN } : one)
            .Summarise();
        Assert.That(summary.Accuracy.FlowError.Value, Is.EqualTo(Thimble.Settings.FlowTolerance / 2).Within(5).Percent);
        Assert.That(summary.Warnings.Single().Finding, Does.Contain("10.0% of the measurements a finer flow failed"));
    }

    [Test]
    public void A_constant_error_of_the_logarithm_is_no_bias() => Assert.That(Truncated(_ => 0.3).Summarise().Warnings, Is.Empty);

    // DerivedTests and TargetTests have the bad runs of the two problems that a summary does not give.
    [Test]
    public void Every_problem_has_a_bad_run() => Assert.That(
        BadRuns().Concat(Langevin.WarningTests.BadRuns()).Select(test => test.Arguments[0]).Distinct(),
        Is.EquivalentTo(Enum.GetValues<Problem>().Except([Problem.Nonlinear, Problem.TargetMissed])));

    [Test]
    public void Good_runs_get_no_warning() => Assert.That(
        new[] { Good, Thimble, Tempered, Good with { MeasureEvery = 5 } }.SelectMany(run => run.Summarise().Warnings), Is.Empty);

    // Seven tests of significance at 0.1% each would give 0.7 alarms in 100 runs, and more than 3 with a chance of 0.6%.
    [Test]
    public void False_alarms_are_rare_with_many_observables() =>
        Assert.That(Alarms(Good with { Lengths = [1000, 800], Observables = SyntheticRun.WithCorrelator(32) }, 100), Is.LessThan(4));

    [Test, Explicit, Category("Slow")]
    public void False_alarms_stay_under_two_percent([Values(1, 2, 16)] int chains, [Values(1000, 5000)] int rows)
    {
        int[] lengths = [.. Enumerable.Repeat(Math.Max(rows / chains, 150), chains)];
        Assert.That(Alarms(Good with { Lengths = lengths, Observables = SyntheticRun.WithCorrelator(32) }, 1000), Is.LessThan(20));
    }

    [Test]
    public void A_phase_of_zero_makes_the_estimates_meaningless_and_silences_the_tests_that_divide_by_it()
    {
        Summary summary = (Thimble with { Shift = 4 }).Summarise();
        Assert.That(summary.Verdict, Is.EqualTo(Verdict.Meaningless));
        Assert.That(summary.Warnings.Single().Consequence, Does.Contain("mean nothing"));
    }

    [Test]
    public void An_observable_that_may_be_complex_may_be() => Assert.That(
        (Add(Good, (_, _) => Complex.ImaginaryOne) with { Observables = [new("propagator", IsReal: false)] }).Summarise().Warnings,
        Is.Empty);

    [Test]
    public void A_few_diverging_flows_are_harmless_without_zeros_or_with_a_way_round_them() => Assert.That(
        new[] { Thimble with { IsEntire = true }, Good, Tempered }.SelectMany(run => Diverging(run).Summarise().Warnings), Is.Empty);

    [Test]
    public void A_constant_observable_raises_no_alarm_over_rounding() => Assert.That(
        Good.SpoilMeasurements((one, _, _) => one with { Observables = [.. one.Observables.Select(z => 0.3 * z / z)] })
            .Summarise().Warnings,
        Is.Empty);

    [Test]
    public void Runs_of_any_small_size_get_a_warning_and_no_exception([Range(0, 24)] int rows) => Assert.That(
        new[] { Good, Thimble, Tempered }.Select(run => (run with { Lengths = [rows, rows / 3] }).Summarise().Verdict),
        Has.None.EqualTo(Verdict.Ok));

    private static int Alarms(SyntheticRun run, int seeds)
    {
        IEnumerable<Summary> summaries = Enumerable.Range(1, seeds).Select(seed => (run with { Seed = seed }).Summarise());
        Problem[][] found = [.. summaries.Select(summary => summary.Warnings.Select(one => one.Problem).ToArray())];
        int alarms = found.Count(one => one.Length > 0);
        string kinds = string.Join(' ', found.SelectMany(one => one).CountBy(one => one));
        TestContext.Out.WriteLine($"{run.Lengths.Length} x {run.Lengths[0]}: {alarms} of {seeds} {kinds}");
        return alarms;
    }

    private static TestCaseData Bad(Problem problem, string how, SyntheticRun run) =>
        new TestCaseData(problem, run).SetArgDisplayNames($"{problem}", how);

    private static SyntheticRun Diverging(SyntheticRun run) => run.SpoilTrajectories(one => one with { Steps = new(100, 1, 0, 0, 0) });

    private static SyntheticRun Updates(SyntheticRun run, Func<Update, long, Update> spoil) =>
        run with { Spoil = (row, _) => row with { Update = spoil(row.Update, row.Number) } };

    private static SyntheticRun Add(SyntheticRun run, Func<Row, int, Complex> offset) =>
        run.SpoilMeasurements((one, row, chain) => one with { Observables = Plus(one, offset(row, chain)) });

    private static SyntheticRun Split(SyntheticRun run, double home, double stray) =>
        run with { Settings = run.Settings with { SplitIn = "z_re", SplitBetween = [home, stray] } };

    private static SyntheticRun Extra(SyntheticRun run, string column, Func<Row, double> value) =>
        run.SpoilMeasurements((one, row, _) => one with { Extras = new Extras([column], [value(row)]) });

    // With S = z²/2, the identity is z² − 1.
    private static SyntheticRun WithIdentity(SyntheticRun run, double offset) => run.SpoilMeasurements((one, _, _) => one with
    {
        Extras = new Extras(["identity_real", "identity_imag"], [2 * one.Action.Real - 1 + offset, 2 * one.Action.Imaginary]),
    });

    private static SyntheticRun Weigh(SyntheticRun run, Func<Row, int, Complex> factor) =>
        run.SpoilMeasurements((one, row, chain) => one with { Weight = one.Weight * factor(row, chain) });

    private static Complex[] Plus(Measurement measured, Complex offset) => [measured.Observables[0] + offset, .. measured.Observables[1..]];

    private static SyntheticRun Truncated(Func<Measurement, Complex> error) => Pullback.SpoilMeasurements((one, _, _) =>
        one with { Extras = PullbackColumns.Of(new LogDeterminant(0, error(one)), default, default) });
}
