using LatticeWV.Runs.Execution;
using LatticeWV.Runs.Hdf5;
using LatticeWV.Runs.Input;
using LatticeWV.Sampling;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Execution;

[Parallelizable]
internal sealed class ResumeTests
{
    [Test]
    public void Ten_runs_of_three_trajectories_equal_one_of_thirty()
    {
        using var bench = new Workbench(Workbench.Tuned);
        string[] settings = ["run.measure_every=2", "run.save_every=4"];
        bench.RunHere("once", settings);

        for (int leg = 1; leg <= 10; leg++)
        {
            string[] longer = [.. settings, $"run.trajectories={3 * leg}"];
            if (leg % 3 == 0)
            {
                bench.Run("legs", longer).Succeeded();
            }
            else
            {
                bench.RunHere("legs", longer);
            }
        }

        Assert.That(bench.Rows("legs"), Has.Length.EqualTo(30).And.EqualTo(bench.Rows("once")));
        IEnumerable<bool> measured = bench.Rows("legs").Select(row => row.Split(',')[4] != "");
        Assert.That(measured, Is.EqualTo(Enumerable.Range(1, 30).Select(number => number % 2 == 0)));
        string[] saved = Directory.GetFiles(bench["legs"].Chain(0).Configurations);
        Assert.That(saved, Has.Length.EqualTo(7).And.Contain(bench["legs"].Chain(0).Configuration(28)));
        Assert.That(File.ReadAllText(bench["legs"].Input), Is.EqualTo(File.ReadAllText(bench["once"].Input)));
    }

    [TestCase("run.chains=2")]
    [TestCase("run.chains=1", "sampler.method=tlt")]
    [TestCase("run.chains=1", "sampler.method=auto", "sampler.flow_time=")]
    public void A_run_stopped_again_and_again_in_warm_up_ends_with_the_same_rows(params string[] sets)
    {
        using var bench = new Workbench(Workbench.Tuned);
        RunInput input = InputFile.Parse(Workbench.Tuned, sets: sets);
        var whole = new Interrupter(int.MaxValue);
        Runner.Run(new RunRequest(input, bench["whole"].Root) { Threads = 1, Observer = whole });

        int legs = 0;
        for (StopReason stop = StopReason.Signal; stop != StopReason.None; legs++)
        {
            using var interrupter = new Interrupter(whole.Seen / 17 + legs % 3);
            var request = new RunRequest(input, bench["legs"].Root) { Threads = 1, Observer = interrupter, Stop = interrupter.Token };
            stop = Runner.Run(request).Stop;
            Assert.That(legs, Is.LessThan(100), "each leg gets further");
        }

        Assert.That(legs, Is.GreaterThan(10));
        Assert.That(bench.Rows("legs"), Has.Length.EqualTo(30).And.EqualTo(bench.Rows("whole")));
    }

    [Test]
    public void The_input_as_used_spells_out_the_tuning_and_continues_the_run()
    {
        using var bench = new Workbench(Workbench.Tuned);
        bench.Run("out", "run.chains=", "--threads 2").Succeeded();
        RunInput used = InputFile.Read(bench["out"].Input);
        Assert.That(used, Has.Property("Sampler").Property("StepSize").Positive.And.Property("Run").Property("Chains").EqualTo(2));

        Launch.Alone.Run("run", bench["out"].Input, "--output", bench["out"].Root, "--set", "run.trajectories=35").Succeeded();
        bench.Run("out", "run.chains=", "run.trajectories=40", "run.wall_time=1h", "--threads 1").Succeeded();

        Assert.That(bench.Rows("out", 1), Has.Length.EqualTo(40));
        Assert.That(InputFile.Read(bench["out"].Input).Sampler.StepSize, Is.EqualTo(used.Sampler.StepSize));
    }

    [Test]
    public void Changed_physics_is_refused_with_the_difference_and_changes_no_file()
    {
        using var bench = new Workbench(Workbench.Tuned);
        bench.RunHere("out");
        Dictionary<string, byte[]> before = bench.Files("out");

        string[] changes = ["model.mu=0.9", "run.seed=2", "run.chains=2", "sampler.step_size=0.5", "run.warmup=", "run.trajectories=99"];
        string error = bench.Run("out", changes).Exited(2).Error;

        Assert.That(error, Does.Contain("model.mu: was 0.8, is now 0.9")
            .And.Contain("run.seed: was 1, is now 2")
            .And.Contain("run.chains: was 1, is now 2")
            .And.Contain("sampler.step_size: was tuned to")
            .And.Contain("run.warmup: was 40, is now left out")
            .And.Not.Contain("run.trajectories"));
        Assert.That(bench.Files("out"), Is.EquivalentTo(before));
    }

    [Test]
    public void A_finished_run_keeps_its_rows_when_asked_for_fewer()
    {
        using var bench = new Workbench(Workbench.Thimble);
        string results = bench.Run("out").Succeeded().Output;
        byte[] rows = File.ReadAllBytes(bench["out"].Chain(0).Measurements);

        Assert.That(bench.Run("out", "run.trajectories=5").Succeeded().Output, Is.EqualTo(results));
        Assert.That(File.ReadAllBytes(bench["out"].Chain(0).Measurements), Is.EqualTo(rows));
        Assert.That(bench.IsComplete("out"));
    }

    [Test]
    public void A_run_starts_from_a_saved_configuration()
    {
        using var bench = new Workbench(Workbench.Thimble);
        bench.RunHere("first", "run.save_every=10");
        string saved = bench["first"].Chain(0).Configuration(10);
        string[] standingStill = [$"run.start_from={saved}", "sampler.step_size=1e-7", "sampler.steps=1"];

        bench.Run(Launch.OpenMpi(2), "second", standingStill).Succeeded();

        Assert.That(Action(bench.Rows("second")[0]), Is.EqualTo(Action(bench.Rows("first")[^1])).Within(1e-3));
        string refusal = bench.Run("third", [.. standingStill, "model.extents=[3, 4]"]).Exited(2).Error;
        Assert.That(refusal, Does.Contain("[2, 4, 3]").And.Contain("[2, 3, 4]"));
        Assert.That(bench["third"].Root, Does.Not.Exist);

        File.Delete(saved);
        bench.RunHere("second", [.. standingStill, "run.trajectories=11"]);
        Assert.That(FieldFile.Inspect(bench["second"].Chain(0).Checkpoint).Attributes["trajectory"], Is.EqualTo(11));

        static double Action(string row) => double.Parse(row.Split(',')[6], System.Globalization.CultureInfo.InvariantCulture);
    }

    [Test]
    public void A_run_from_a_saved_configuration_does_not_fall_into_step_with_its_source()
    {
        using var bench = new Workbench(Workbench.Thimble);
        bench.RunHere("first", "run.trajectories=300");
        bench.RunHere("second", $"run.start_from={bench["first"].Chain(0).Checkpoint}", "run.trajectories=350");

        // Chains with common random numbers coalesce, and then share their actions to many digits.
        IEnumerable<string> Actions(string output) => bench.Rows(output).Select(row => row.Split(',')[7][..8]);
        Assert.That(Actions("second").Intersect(Actions("first")).Count(), Is.LessThan(5));
    }

    [Test]
    public void A_flow_that_fails_blames_no_flow_time_that_was_left_out()
    {
        using var bench = new Workbench(Workbench.Tuned);

        Assert.That(
            () => bench.RunHere("out", "model.mu=50", "model.extents=[4, 4]", "sampler.method=gt-hmc", "sampler.flow_time=", "run.warmup="),
            Throws.TypeOf<RunFailedException>().With.Message.Contains("parameters").And.Not.Message.Contains("flow_time"));
    }

    [Test]
    public void A_tiny_flow_time_keeps_a_window_that_reads_back()
    {
        using var bench = new Workbench(Workbench.Tuned);

        bench.RunHere("out", "sampler.flow_time=[0, 1e-20]", "run.warmup=0", "run.trajectories=1");

        Assert.That(InputFile.Read(bench["out"].Input).Sampler.Window[1], Is.InRange(1e-20, 2e-20));
    }

    [Test]
    public void A_folder_with_the_users_own_input_toml_is_left_alone()
    {
        using var bench = new Workbench(Workbench.Thimble);
        string own = bench.Folder.Write("input.toml", "# mine");

        Assert.That(bench.Run(".").Exited(2).Error, Does.Contain("would overwrite"));
        Assert.That(File.ReadAllText(own), Is.EqualTo("# mine"));
    }
}
