using System.Text.Json;
using LatticeWV.Analysis;
using LatticeWV.Runs.Execution;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Results;
using LatticeWV.Sampling;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Execution;

/// <summary>What a user sees of warm-up: its plan, its reasons, and what becomes of it when time is short.</summary>
[Parallelizable]
internal sealed class WarmUpRunTests
{
    private const string Untuned = """
        [model]
        name = "complex-scalar"
        extents = [8]
        mass = 1.0
        lambda = 1.0
        mu = 1.5

        [run]
        chains = 1
        trajectories = 2000
        """;

    [Test]
    public void A_warm_up_that_is_stopped_freezes_nothing_and_forecasts_the_rest()
    {
        using var bench = new Workbench(Untuned);

        RunResults stopped = Run(bench, "out", stopAfter: 700);

        Assert.That((stopped.Verdict, bench.IsComplete("out")), Is.EqualTo((Verdict.NoEstimates, false)));
        Assert.That(stopped.Warnings[0].Finding, Does.Match("stopped while .*frozen nothing. It needs about"));
        Assert.That(File.ReadAllText(bench["out"].Input), Does.Not.Contain("step_size"));
    }

    [TestCase("sampler.method=auto")]
    [TestCase("sampler.method=pullback-hmc", "run.warmup=40")]
    public void Pieces_of_warm_up_end_as_the_whole_does(params string[] sets)
    {
        using var bench = new Workbench(Untuned);
        sets = [.. sets, "run.trajectories=300"];
        bench.RunHere("whole", sets);

        int pieces = 1;
        for (; !Run(bench, "pieces", stopAfter: 271, sets).Run.Complete; pieces++)
        {
            Assert.That(pieces, Is.LessThan(200));
        }

        Assert.That(pieces, Is.GreaterThan(3));
        Assert.That(bench.Rows("pieces"), Is.EqualTo(bench.Rows("whole")));
        Assert.That(File.ReadAllText(bench["pieces"].WarmUp), Is.EqualTo(File.ReadAllText(bench["whole"].WarmUp)));
    }

    [Test]
    public void Auto_prints_its_plan_and_its_reasons_and_keeps_every_bid()
    {
        using var bench = new Workbench(Untuned);

        Assert.That(bench.Run("out", "--dry-run").Succeeded().Output, Does.Match("gt-hmc: about .* a row").And.Contain("Not sector-sum"));
        Assert.That(bench.Run("out").Succeeded().Error, Does.Match(@"\(chosen\): A sample costs"));

        JsonElement[] methods = [.. JsonElement.Parse(File.ReadAllText(bench["out"].WarmUp)).GetProperty("methods").EnumerateArray()];
        string[] all = [.. Enum.GetValues<Method>().Except([Method.Auto]).Select(method => Wording.Of(method))];
        Assert.That(methods.Select(one => one.GetProperty("method").GetString()), Is.EquivalentTo(all));
        Assert.That(methods.Select(one => one.GetProperty("reason").GetString()), Is.All.EndWith("."));
    }

    [Test]
    public void A_folder_of_format_2_warns_of_skipped_starts_until_it_has_made_them()
    {
        using var bench = new Workbench("");
        Launch.Alone.RunProgram("cp", "-R", Checkout.PathOf("tests/formats/2-pullback"), bench["out"].Root).Succeeded();
        string[] before = bench.Rows("out"), command = ["run", bench["out"].Input, "--output", bench["out"].Root, "--set", "run.trajectories=100"];
        Assert.That(Launch.Alone.Run("analyze", bench["out"].Root).Succeeded().Error, Does.Contain("(no-starts)"));

        Assert.That(Launch.Alone.Run(command).Succeeded().Error, Does.Not.Contain("(no-starts)"));

        Assert.That(bench.Summary("out").GetProperty("starts").GetInt32(), Is.GreaterThanOrEqualTo(2));
        Assert.That(bench.Rows("out").Take(before.Length), Is.EqualTo(before));
    }

    [Test]
    public void Starts_that_are_turned_off_are_not_owed()
    {
        using var bench = new Workbench(Untuned);
        Assert.That(Run(bench, "out", int.MaxValue, "model.mu=0.5", "sampler.starts=0").Verdict, Is.EqualTo(Verdict.Ok));
    }

    [Test]
    public void A_checkpoint_does_not_grow_with_the_chains()
    {
        using var bench = new Workbench(Untuned);
        long Size(int chains)
        {
            bench.RunHere($"{chains}", $"run.chains={chains}", "run.trajectories=1", "sampler.method=fitted-hmc", "run.warmup=30");
            return new FileInfo(bench[$"{chains}"].Chain(0).Checkpoint).Length;
        }

        Assert.That(Size(16), Is.LessThan(1.5 * Size(2)));
    }

    [Test]
    public void Rows_that_average_samples_give_the_estimate_of_those_samples()
    {
        using var bench = new Workbench(Untuned);
        string[] sets = ["sampler.method=reweighting", "model.mu=0.9", "sampler.control_variates=false"];
        Summary single = Run(bench, "single", int.MaxValue, sets).Summary;

        Summary averaged = Run(bench, "averaged", int.MaxValue, [.. sets, "sampler.samples_per_row=10", "run.trajectories=200"]).Summary;

        Assert.That(averaged["density"].Re.Value, Is.EqualTo(single["density"].Re.Value).Within(1e-12));
        Assert.That(averaged.AveragePhase.Re.Value, Is.EqualTo(single.AveragePhase.Re.Value).Within(1e-12).And.LessThan(0.9));
    }

    [Test]
    public void Rows_of_several_surfaces_are_not_averaged([Values("wv-hmc", "tlt")] string method) => Assert.That(
        () => InputFile.Parse(Untuned, sets: [$"sampler.method={method}", "sampler.samples_per_row=2"]),
        Throws.TypeOf<BadInputException>().With.Message.Contains("samples_per_row"));

    private static RunResults Run(Workbench bench, string output, int stopAfter, params string[] sets)
    {
        using var stop = new Interrupter(stopAfter);
        var request = new RunRequest(InputFile.Parse(Untuned, sets: sets), bench.Folder[output]) { Threads = 1, Observer = stop, Stop = stop.Token };
        return Runner.Run(request).Results;
    }
}
