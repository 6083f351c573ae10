using System.Text.Json.Nodes;
using LatticeWV.Analysis;
using LatticeWV.Derived;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tests.Execution;
using LatticeWV.Tests.Processes;
using MathNet.Numerics.Statistics;
using static LatticeWV.Tests.Results.FreeField;

namespace LatticeWV.Tests.Results;

[Parallelizable]
internal sealed class TargetTests
{
    private const string Target = "run.target_error.ratio=1.5%";

    private static IEnumerable<Method> Methods => MeasureTests.Methods.Append(Method.Langevin);

    [Test]
    public void A_run_stops_at_its_target_wherever_it_was_interrupted()
    {
        using var bench = new Workbench(FreeInput);
        bench.RunHere("once", Target);
        bench.RunHere("legs", Target, "run.trajectories=300");
        Assert.That(File.ReadAllText(bench["legs"].Summary), Does.Contain("target-missed"));
        bench.RunHere("legs", Target, "run.trajectories=100000");
        bench.RunHere("legs", Target, "run.trajectories=100000");

        JsonNode summary = Json("analyze", bench["legs"].Root), ratio = summary["derived"]["ratio"];
        Assert.That(bench.Rows("legs"), Is.EqualTo(bench.Rows("once")));
        Assert.That(((bool)summary["complete"], (string)summary["verdict"]), Is.EqualTo((true, "ok")));
        Assert.That((double)ratio["re_error"] / (double)ratio["re"], Is.LessThan(0.015));

        double smaller = 0.9 * (double)ratio["re_error"];
        bench.RunHere("once", $"run.target_error.ratio={smaller}");
        Agrees(Json("analyze", bench["once"].Root)["derived"]["ratio"], truth: 2, mostError: smaller);
    }

    [Test]
    public void Ranks_stop_where_the_library_does_and_forecast_it()
    {
        using var bench = new Workbench(FreeInput);
        string log = bench.Run(Launch.OpenMpi(2), "ranks", Target, "run.chains=3").Succeeded().Error;
        SimulationResult result = new Simulation(Model())
        {
            Method = Method.Reweighting,
            Chains = 3,
            Derived = new Dictionary<string, string> { ["ratio"] = "phi4 / phi2^2" },
            TargetErrors = new Dictionary<string, string> { ["ratio"] = "1.5%" },
        }.Run();

        Assert.That(bench.Summary("ranks").GetProperty("total_trajectories").GetInt64(), Is.EqualTo(result.Trajectories));
        Assert.That(log, Does.Match(@"After 200 trajectories: ratio is .* It should take about \d+, or .* more"));
        Assert.That(log, Does.Contain("The run ends here"));
    }

    [Test]
    public void A_stop_ends_all_teams_of_a_run_that_cannot_reach_its_target()
    {
        using var bench = new Workbench(FreeInput);
        using RunningProcess run = bench.Start(Launch.Alone, "zero", "run.target_error.phi2=1e-9", "run.chains=2", "--threads 2");
        run.WaitUntil(() => run.Error.Contains("After 800 trajectories: phi2"));
        run.Send(Signal.Terminate);
        run.Wait().Succeeded();
        Assert.That(bench.IsComplete("zero"), Is.False);
    }

    // The density is rounding here, of which 1% is out of reach. So the other observables must tell when to stop.
    [Test]
    public void A_target_that_is_met_at_once_waits_for_errors_that_can_be_trusted()
    {
        var model = new Scalar([Slices], mass: 1, lambda: 0, mu: 0);
        SimulationResult result = new Simulation(model) { Method = Method.Reweighting, TargetError = "1%" }.Run();
        Assert.That(result.Trajectories / result.Observables["phi2"].TauInt, Is.InRange(100, 2000));
        Assert.That(result.Warnings, Is.Empty);
    }

    // Noise of 0.03 and a step's error, against a target of 0.05. Beside 0.04 the noise just fits; beside 0.1 it must reach 0.025.
    [TestCase(0.04, 1)]
    [TestCase(0.1, 1.44)]
    public void A_systematic_error_does_not_keep_a_run_going_for_ever(double systematic, double growth)
    {
        Estimate part = new Estimate(1, 0.03, Freedom: double.PositiveInfinity).WidenedBy(systematic);
        ObservableEstimate estimate = new(new Observable("x"), part, new Estimate(0, 0), Jackknife: default, Tail: default);
        Assert.That(ErrorTarget.Parse("x", "0.05").Growth(estimate), Is.EqualTo(growth).Within(1e-9));
    }

    // The ratio is skewed: its error bar is Gaussian only from some thousands of rows on, however the run is ended.
    [Test, Explicit, Category("Slow")]
    public void Every_method_reaches_its_target([ValueSource(nameof(Methods))] Method method)
    {
        SimulationResult result = new Simulation(Model(0.5))
        {
            Method = method,
            Derived = new Dictionary<string, string> { ["ratio"] = "phi4 / phi2^2" },
            TargetErrors = new Dictionary<string, string> { ["ratio"] = "1%" },
        }.Run();

        Agrees(result.Derived["ratio"], truth: 2, mostError: 0.021);
        Agrees(result.EffectiveMass("corr", periodic: false)[0], Math.Log(Correlator(0, 0.5) / Correlator(1, 0.5)), mostError: 0.1);
    }

    // phi4 is skewed, so that a run whose error looks small is low too. With 400 seeds, the rms pull is known to 3.5%.
    [Test, Explicit, Category("Slow")]
    public void Stopping_does_not_flatter_the_error([Values("10%", "4%")] string target)
    {
        const int Seeds = 400;
        const double Mu = 0.4;
        double truth = 2 * Math.Pow(Phi2(Mu), 2);
        Simulation WithSeed(int seed) => new(Model(Mu))
        {
            Method = Method.Reweighting,
            Seed = seed,
            TargetErrors = new Dictionary<string, string> { ["phi4"] = target },
        };

        SimulationResult[] runs = [.. Enumerable.Range(1, Seeds).Select(seed => WithSeed(seed).Run())];
        Expectation[] estimates = [.. runs.Select(run => run.Observables["phi4"])];
        double[] pulls = [.. estimates.Select(one => (one.Value.Real - truth) / one.RealError)];
        TestContext.Out.WriteLine(
            $"{target}: mean pull {pulls.Mean():F3}, rms {pulls.RootMeanSquare():F3}, within one {pulls.Count(x => Math.Abs(x) < 1)}, "
            + $"within two {pulls.Count(x => Math.Abs(x) < 2)}, median rows {runs.Select(run => (double)run.Trajectories).Median()}, "
            + $"median error {estimates.Select(one => one.RealError / truth).Median():P1}");
        Assert.That(pulls.RootMeanSquare(), Is.InRange(0.85, 1.11));
        Assert.That(pulls.Mean(), Is.Zero.Within(0.25));
        Assert.That(estimates.Select(one => 100 * one.RealError / truth).Median(), Is.InRange(3, ErrorTarget.Parse("", target).Size));
    }
}
