using System.Text.Json.Nodes;
using LatticeWV.Runs.Storage;
using LatticeWV.Tests.Processes;
using static LatticeWV.Tests.Results.SyntheticFolder;

namespace LatticeWV.Tests.Execution;

/// <summary>Chains that are missing, extra, or not the run's own.</summary>
[Parallelizable, FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
internal sealed class ForeignChainTests : IDisposable
{
    private const string TwoChains = "run.chains=2";

    private readonly Workbench _bench = new(Workbench.Thimble);

    public ForeignChainTests() => _bench.RunHere("out", TwoChains);

    private RunFolder Run => _bench["out"];

    public void Dispose() => _bench.Dispose();

    [TestCase(1, "model.mu=0.45", "model.mu: 0.45 against 0.5")]
    [TestCase(0, "model.mu=0.45", "model.mu: 0.5 against 0.45")]
    [TestCase(1, "run.seed=2", "run.seed: 2 against 1")]
    [TestCase(1, "sampler.flow_time=0.03", "sampler.flow_time: 0.03 against 0.02")]
    public void A_chain_of_another_run_is_refused_by_every_command(int chain, string change, string difference)
    {
        _bench.RunHere("other", TwoChains, change);
        Copy(_bench["other"].Chain(chain), Run.Chain(chain));

        AssertRefusedByEveryCommand(difference);
    }

    [Test]
    public void A_copy_of_another_chain_of_the_same_run_is_refused()
    {
        Copy(Run.Chain(0), Run.Chain(1));

        AssertRefusedByEveryCommand("is a checkpoint of chain 0, not of chain 1");
    }

    [Test]
    public void A_checkpoint_to_fall_back_on_must_belong_too()
    {
        _bench.RunHere("other", TwoChains, "model.mu=0.45");
        File.Copy(_bench["other"].Chain(1).Checkpoint, Run.Chain(1).PreviousCheckpoint, overwrite: true);

        AssertRefusedByEveryCommand("checkpoint.previous.h5");
    }

    [Test]
    public void A_chain_that_was_tuned_otherwise_is_refused()
    {
        RunRecord record = RunData.Load(Run.Root).Record!;
        RunRecord TunedTo(string tilt) => record with { Used = new Dictionary<string, string>(record.Used) { ["sampler.tilt"] = tilt } };

        Assert.That(TunedTo("1.0").DifferencesFrom(TunedTo("2.0")), Is.EqualTo(new[] { "sampler.tilt: 1.0 against 2.0" }));
        Assert.That(TunedTo("1.0").DifferencesFrom(record with { Used = record.Given }), Is.Empty, "a chain still in warm-up");
        Assert.That((record with { Fingerprint = "1.5" }).DifferencesFrom(record with { Fingerprint = "2.5" }), Has.One.Contains("code"));
    }

    [Test]
    public void Starts_that_were_asked_for_and_made_late_do_not_make_another_run()
    {
        RunRecord record = RunData.Load(Run.Root).Record!;
        Dictionary<string, string> WithStarts(string count) => new(record.Given) { ["sampler.starts"] = count };
        RunRecord Made(string count) => record with { Given = WithStarts("4"), Used = WithStarts(count) };

        Assert.That(Made("0").DifferencesFrom(Made("3")), Is.Empty);
    }

    [Test]
    public void The_rows_of_another_run_are_not_analysed_and_a_run_makes_its_own_again()
    {
        string[] own = _bench.Rows("out", 1);
        _bench.RunHere("other", TwoChains, "model.mu=0.45");
        File.Copy(_bench["other"].Chain(1).Measurements, Run.Chain(1).Measurements, overwrite: true);

        AssertRefused("chain-1/measurements.csv does not hold the rows", "analyze", Run.Root);
        _bench.RunHere("out", TwoChains);
        Assert.That(_bench.Rows("out", 1), Is.EqualTo(own));
    }

    [Test]
    public void The_input_of_another_run_is_refused()
    {
        File.WriteAllText(Run.Input, File.ReadAllText(Run.Input).Replace("mu = 0.5", "mu = 0.6"));

        AssertRefused("model.mu: 0.5 against 0.6", "analyze", Run.Root);
    }

    [Test]
    public void Damage_to_a_label_is_not_taken_for_a_stranger()
    {
        byte[] bytes = File.ReadAllBytes(Run.Chain(1).Checkpoint);
        bytes[bytes.AsSpan().IndexOf("\"model.mu\":\"0.5"u8) + "\"model.mu\":\"0.".Length] = (byte)'4';
        File.WriteAllBytes(Run.Chain(1).Checkpoint, bytes);

        Assert.That(RunData.Load(Run.Root).Record!.Given["model.mu"], Is.EqualTo("0.5"));
        _bench.RunHere("out", TwoChains, "run.trajectories=11");
        Assert.That(Run.Chain(1).DamagedCheckpoint, Does.Exist);
    }

    [Test]
    public void A_run_that_lacks_a_chain_is_not_complete_until_that_is_made_again([Values(0, 1)] int chain)
    {
        Directory.Delete(Run.Chain(chain).Root, recursive: true);

        Assert.That(Analyse().Codes, Does.Contain("missing-chain"));
        Assert.That(Analyse().Complete, Is.False);

        _bench.RunHere("out", TwoChains);
        Assert.That(Analyse().Codes, Does.Not.Contain("missing-chain"));
        Assert.That(Analyse().Complete);
    }

    [Test]
    public void An_extra_chain_is_left_out_with_a_warning([Values("chain-2", "chain-1.old", "chain-01")] string name)
    {
        _bench.RunHere("other", TwoChains, "model.mu=0.45");
        Copy(_bench["other"].Chain(1), new ChainFolder(Path.Combine(Run.Root, name)));

        _bench.RunHere("out", TwoChains, "run.trajectories=11");

        Assert.That(_bench.Summary("out").GetProperty("total_trajectories").GetInt32(), Is.EqualTo(22));
        Assert.That(_bench.Summary("out").GetProperty("warnings")[0].GetString(), Does.Contain($"holds {name}, but"));
        Assert.That(Analyse().Codes, Does.Contain("extra-chain"));
    }

    [Test]
    public void Rows_without_their_checkpoints_are_analysed_with_a_warning()
    {
        Array.ForEach(Run.Chain(1).CheckpointsNewestFirst, File.Delete);

        Assert.That(Analyse().Codes, Does.Contain("unproven-chain"));
    }

    [Test]
    public void Rows_past_the_last_whole_checkpoint_get_a_warning_until_a_run_has_replaced_them(
        [Values("cut", "removed", "a row added")] string damage, [Values] bool complete)
    {
        string[] own = _bench.Rows("out", 1);
        ChainFolder chain = Run.Chain(1);
        Action harm = damage switch
        {
            "cut" => () => File.WriteAllBytes(chain.Checkpoint, File.ReadAllBytes(chain.Checkpoint)[..3000]),
            "removed" => () => File.Delete(chain.Checkpoint),
            _ => AddRow,
        };
        harm();
        if (!complete)
        {
            Run.RemoveResults();
        }

        Assert.That(Analyse().Codes, Does.Contain("unproven-chain"));

        _bench.RunHere("out", TwoChains);
        Assert.That(Analyse().Codes, Does.Not.Contain("unproven-chain"));
        Assert.That(_bench.Rows("out", 1), Is.EqualTo(own));
    }

    [Test]
    public void The_newest_rows_of_a_running_job_need_no_checkpoint_yet()
    {
        Run.RemoveResults();
        AddRow();
        using FolderLock running = FolderLock.Take(Run.Root, Assert.Fail);

        Assert.That(Analyse().Codes, Does.Not.Contain("unproven-chain"));
    }

    [TestCase(12, "command again")]
    [TestCase(5, "move chain-1 away")]
    public void Lost_rows_get_advice_that_a_run_does_not_refuse(int rowsLeft, string advice)
    {
        _bench.RunHere("out", TwoChains, "run.trajectories=15");
        File.WriteAllLines(Run.Chain(1).Measurements, File.ReadAllLines(Run.Chain(1).Measurements)[..(rowsLeft + 1)]);

        AssertRefused(advice, "analyze", Run.Root);
        if (advice.StartsWith("move", StringComparison.Ordinal))
        {
            Directory.Move(Run.Chain(1).Root, _bench.Folder["away"]);
        }

        _bench.RunHere("out", TwoChains, "run.trajectories=15");
        Assert.That(Analyse().Complete);
    }

    [Test]
    public void The_chains_of_a_run_of_format_1_are_checked_too()
    {
        RunFolder old = _bench["old"];
        Launch.Alone.RunProgram("cp", "-R", Checkout.PathOf("tests/formats/1"), old.Root).Succeeded();
        Assert.That(RunData.Load(old.Root).Notices, Is.Empty);

        Copy(old.Chain(1), old.Chain(0));

        AssertRefused("is a checkpoint of chain 1, not of chain 0", "analyze", old.Root);
    }

    [Test]
    public void A_scan_checks_its_points([Values] bool run)
    {
        string input = _bench.Folder.Write("given.toml", Workbench.Thimble);
        string[] scan = ["scan", input, "--over", "model.mu=0.1,0.2", "--set", TwoChains, "--output", _bench.Folder["scan"]];
        Assert.That(Invoke(scan).ExitCode, Is.Zero);

        Copy(_bench["scan/model.mu=0.1"].Chain(1), _bench["scan/model.mu=0.2"].Chain(1));

        AssertRefused("model.mu: 0.1 against 0.2", run ? scan : [.. scan, "--no-run"]);
    }

    private static void Copy(ChainFolder from, ChainFolder to)
    {
        Directory.CreateDirectory(to.Root);
        foreach (string file in Directory.GetFiles(from.Root))
        {
            File.Copy(file, Path.Combine(to.Root, Path.GetFileName(file)), overwrite: true);
        }
    }

    private static void AssertRefused(string cause, params string[] arguments)
    {
        (int exitCode, string output, string error) = Invoke(arguments);
        Assert.That((exitCode, output), Is.EqualTo((2, "")), error);
        Assert.That(error, Does.Contain(cause));
    }

    private void AddRow()
    {
        foreach (string file in new[] { Run.Chain(1).Correlator, Run.Chain(1).Measurements }.Where(File.Exists))
        {
            File.AppendAllText(file, $"11{File.ReadLines(file).Last()["10".Length..]}\n");
        }
    }

    private void AssertRefusedByEveryCommand(string cause)
    {
        Dictionary<string, byte[]> before = _bench.Files("out");
        AssertRefused(cause, "analyze", Run.Root);
        AssertRefused(cause, "report", Run.Root);
        AssertRefused(cause, "run", Run.Input, "--output", Run.Root, "--set", "run.trajectories=12");
        Assert.That(_bench.Files("out"), Is.EquivalentTo(before));
    }

    private (bool Complete, string[] Codes) Analyse()
    {
        JsonNode json = JsonNode.Parse(Invoke("analyze", Run.Root, "--json").Output)!;
        return ((bool)json["complete"], [.. json["diagnostics"].AsArray().Select(one => (string)one["code"])]);
    }
}
