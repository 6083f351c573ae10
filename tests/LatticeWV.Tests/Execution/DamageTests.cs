using LatticeWV.Runs.Storage;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Execution;

/// <summary>Damaged files, full disks and other runs.</summary>
[Parallelizable]
internal sealed class DamageTests : IDisposable
{
    private readonly Workbench _bench = new(Workbench.Thimble);
    private string[] _unbroken;

    [OneTimeSetUp]
    public void RunUnbroken()
    {
        _bench.RunHere("unbroken", "run.chains=2", "run.trajectories=15");
        _unbroken = _bench.Rows("unbroken", 1);
        _bench.RunHere("begun", "run.chains=2", "run.trajectories=5");
        _bench.RunHere("begun", "run.chains=2", "run.trajectories=10");
    }

    public void Dispose() => _bench.Dispose();

    /// <summary>Two chains with checkpoints after trajectories 5 and 10. The tests harm the second, which rank 0 does not run.</summary>
    [SetUp]
    public void CopyTheBegunRun()
    {
        if (Directory.Exists(_bench["out"].Root))
        {
            Directory.Delete(_bench["out"].Root, recursive: true);
        }

        Launch.Alone.RunProgram("cp", "-R", _bench["begun"].Root, _bench["out"].Root).Succeeded();
    }

    private ChainFolder Chain => _bench["out"].Chain(1);

    [TestCase("a flipped bit", 2)]
    [TestCase("cut short", 1)]
    [TestCase("removed", 1)]
    [TestCase("a lost row", 1)]
    public void A_damaged_checkpoint_falls_back_with_a_warning(string damage, int ranks)
    {
        byte[] bytes = File.ReadAllBytes(Chain.Checkpoint);
        switch (damage)
        {
            case "a flipped bit":
                string x = Launch.Python("import h5py, sys; print(h5py.File(sys.argv[1])['x'][()].tobytes()[:8].hex())", Chain.Checkpoint);
                bytes[bytes.AsSpan().IndexOf(Convert.FromHexString(x))] ^= 1;
                File.WriteAllBytes(Chain.Checkpoint, bytes);
                break;
            case "cut short":
                File.WriteAllBytes(Chain.Checkpoint, bytes[..(bytes.Length / 2)]);
                break;
            case "removed":
                File.Delete(Chain.Checkpoint);
                break;
            default:
                File.WriteAllLines(Chain.Measurements, File.ReadAllLines(Chain.Measurements)[..^1]);
                break;
        }

        string log = Finish(ranks).Succeeded().Error;
        Assert.That(log, Does.Match("warning: .*chain-1.*Falling back to the previous checkpoint, after trajectory 5"));
        Assert.That(_bench.Rows("out", 1), Is.EqualTo(_unbroken));
    }

    [Test]
    public void With_no_whole_checkpoint_the_rows_are_kept_and_the_remedy_works()
    {
        File.WriteAllText(Chain.Checkpoint, "spoilt");
        File.Delete(Chain.PreviousCheckpoint);

        Assert.That(Finish(ranks: 2).Exited(2).Error, Does.Contain("chain-1 has no checkpoint to resume from"));
        Assert.That(_bench.Rows("out", 1), Is.EqualTo(_unbroken[..10]));

        Directory.Delete(Chain.Root, recursive: true);
        _bench.RunHere("out", "run.chains=2", "run.trajectories=15");
        Assert.That(_bench.Rows("out", 1), Is.EqualTo(_unbroken));
    }

    [Test]
    public void A_checkpoint_of_a_later_format_is_refused_and_kept()
    {
        const string Relabel = "import h5py, sys; f = h5py.File(sys.argv[1], 'r+'); f.attrs.modify('format_version', 4); f.close()";
        Launch.Python(Relabel, Chain.Checkpoint);
        byte[] later = File.ReadAllBytes(Chain.Checkpoint);

        Assert.That(Finish().Exited(2).Error, Does.Contain("is of format 4"));
        Assert.That(File.ReadAllBytes(Chain.Checkpoint), Is.EqualTo(later));
    }

    [Test]
    public void A_kill_between_the_renames_of_a_checkpoint_loses_nothing([Values] bool afterTheFirst)
    {
        File.Move(Chain.Checkpoint, Chain.NextCheckpoint);
        if (!afterTheFirst)
        {
            File.Move(Chain.PreviousCheckpoint, Chain.Checkpoint);
        }

        string[] timed = File.ReadAllLines(Chain.Measurements);
        File.AppendAllText(Chain.Measurements, "11,0.02,1,torn");

        Assert.That(Finish().Succeeded().Error, Does.Not.Contain("Falling back"));
        Assert.That(File.ReadLines(Chain.Measurements).Take(timed.Length), Is.EqualTo(timed));
        Assert.That(_bench.Rows("out", 1), Is.EqualTo(_unbroken));
    }

    [Test]
    public void A_full_disk_stops_the_run_and_leaves_the_last_checkpoint_whole([Values(1, 2)] int ranks) =>
        AssertFailsAndLosesNothing(On(ranks).Failing("fallocate", "error=ENOSPC"), "Cannot write .*chain-.*disk was full");

    [Test]
    public void A_quota_that_shows_only_when_the_rows_are_synced_stops_the_run() => AssertFailsAndLosesNothing(
        Launch.Alone.Failing("fsync", "error=EDQUOT", "--trace-path", _bench["out"].Chain(0).Measurements),
        "Cannot write .*quota exceeded.*measurements.csv");

    // The syncs before it are those of input.toml, of its folder and of the rows.
    [Test]
    public void A_checkpoint_that_fails_to_sync_replaces_none() =>
        AssertFailsAndLosesNothing(Launch.Alone.Failing("fsync", "error=EIO:when=4"), "Cannot write .*checkpoint.next.h5: Input/output");

    [Test, Explicit, Category("Slow")]
    public void No_failed_sync_goes_unreported()
    {
        // input.toml, two checkpoints with their rows, and summary.json, each with its folder.
        const int Syncs = 2 + 2 * 4 + 2;
        for (int sync = 1; sync <= Syncs + 1; sync++)
        {
            CopyTheBegunRun();
            Finish(Launch.Alone.Failing("fsync", $"error=EDQUOT:when={sync}")).Exited(sync <= Syncs ? 1 : 0);
            Assert.That(File.Exists(_bench["out"].Complete), Is.EqualTo(sync > Syncs));
            _bench.RunHere("out", "run.chains=2", "run.trajectories=15");
            Assert.That(_bench.Rows("out", 1), Is.EqualTo(_unbroken));
        }
    }

    [Test]
    public void A_file_system_that_cannot_sync_is_no_fault() => Finish(Launch.Alone.Failing("fsync", "error=EINVAL")).Succeeded();

    [Test]
    public void A_folder_that_cannot_be_made_is_named([Values(1, 2)] int ranks)
    {
        // Permissions do not bind root, who may run the tests; but nobody can make a folder inside a file.
        _bench.Folder.Write("file", "");

        Assert.That(_bench.Run(On(ranks), "file/out").Exited(1).Error, Does.Contain("Cannot write to file/out").And.Not.Contain("   at "));
    }

    [Test]
    public void A_folder_in_use_is_refused_until_its_run_is_dead()
    {
        using RunningProcess first = _bench.Start(Launch.Alone, "out", "run.chains=2", Workbench.Endless, "--threads 1");
        first.WaitUntil(() => _bench.Rows("out", 1).Length > 10);

        Assert.That(Finish().Exited(2).Error, Does.Match(@"out is in use by another run \(process \d+ on"));
        Assert.That(first.HasExited, Is.False);

        first.Kill();
        _bench.RunHere("out", "run.chains=2", "run.trajectories=15");
        Assert.That(_bench.Rows("out", 1), Is.EqualTo(_unbroken));
    }

    [Test]
    public void A_run_whose_folder_was_taken_over_writes_no_checkpoint()
    {
        using RunningProcess run = _bench.Start(Launch.Alone, "out", "run.chains=2", Workbench.Endless, "--threads 1");
        run.WaitUntil(() => _bench.Rows("out", 1).Length > 10);
        byte[] last = File.ReadAllBytes(Chain.Checkpoint);

        new OwnerFile(Chain.Root).Write(new Owner(7, "node12", "another-kernel", Guid.NewGuid(), Beat: 0));
        run.Send(Signal.Terminate);

        Assert.That(run.Wait().Exited(1).Error, Does.Contain("(process 7 on node12) has taken over"));
        Assert.That(File.ReadAllBytes(Chain.Checkpoint), Is.EqualTo(last));
    }

    private static Launch On(int ranks) => ranks > 1 ? Launch.OpenMpi(ranks) : Launch.Alone;

    private Outcome Finish(int ranks = 1) => Finish(On(ranks));

    private Outcome Finish(Launch launch) => _bench.Run(launch, "out", "run.chains=2", "run.trajectories=15", "--threads 1");

    private void AssertFailsAndLosesNothing(Launch launch, string message)
    {
        Dictionary<string, byte[]> BinaryFiles() => _bench.Files("out").Where(file => file.Key.Contains(".h5")).ToDictionary();
        Dictionary<string, byte[]> before = BinaryFiles();

        Assert.That(Finish(launch).Exited(1).Error, Does.Match(message).And.Not.Contain("   at "));
        Assert.That(BinaryFiles(), Is.EquivalentTo(before));
        Assert.That(_bench["out"].Complete, Does.Not.Exist);

        _bench.RunHere("out", "run.chains=2", "run.trajectories=15");
        Assert.That(_bench.Rows("out", 1), Is.EqualTo(_unbroken));
    }
}
