using LatticeWV.Runs.Input;
using LatticeWV.Tests.Execution;

namespace LatticeWV.Tests.Processes;

/// <summary>What shells and batch systems do to a process: its streams, its limits and its home.</summary>
[Parallelizable, FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
internal sealed class SurroundingsTests : IDisposable
{
    private readonly Workbench _bench = new(Workbench.Thimble);

    public void Dispose() => _bench.Dispose();

    [TestCase(">&-", "warning: Cannot write to standard output: it is closed")]
    [TestCase("<&- >&- 2>&-", "")]
    [TestCase(">/dev/full 2</dev/null", "")]
    public void No_state_of_the_standard_streams_spoils_a_run(string redirection, string told)
    {
        _bench.RunHere("usual");

        Outcome outcome = _bench.Run(Launch.Alone.InShell($"exec \"$@\" {redirection}"), "out");

        Assert.That(outcome.Succeeded().Error, Does.Contain(told));
        Assert.That(_bench.IsComplete("out"));
        Assert.That(_bench.Rows("out"), Is.EqualTo(_bench.Rows("usual")));
    }

    [Test]
    public void A_command_whose_only_result_is_lost_fails() => Assert.That(
        Launch.Alone.InShell("exec \"$@\" >/dev/full").Run("init", "thirring").Exited(1).Error,
        Does.Contain("error: Cannot write to standard output: No space left"));

    [Test]
    public void A_run_fits_in_a_limited_address_space_and_a_large_one_is_refused()
    {
        Launch limited = Launch.Alone.InShell("ulimit -v 1500000; exec \"$@\"");

        _bench.Run(limited, "out", "run.chains=8", "--threads 8").Succeeded();

        Assert.That(_bench.IsComplete("out"));
        Assert.That(_bench.Run(limited, "large", "model.extents=[1500, 1500]").Exited(2).Error, Does.Contain("Too little memory"));
    }

    [Test]
    public void A_killed_run_leaves_nothing_in_TMPDIR()
    {
        string temporary = Directory.CreateDirectory(_bench.Folder["tmp"]).FullName;
        using RunningProcess run = _bench.Start(Launch.Alone.With("TMPDIR", temporary), "out", Workbench.Endless);
        run.WaitUntil(() => run.Error != "");

        run.Kill();

        Assert.That(Directory.GetFileSystemEntries(temporary), Is.Empty);
    }

    [Test]
    public void Without_libssl_a_built_in_model_runs_and_a_source_is_refused()
    {
        // The loader gives up at a file that is no library.
        Array.ForEach(OpenSsl.Versions, version => _bench.Folder.Write($"libssl.so.{version}", ""));
        Launch bare = Launch.Alone.In(_bench.Folder.Root).With("LD_LIBRARY_PATH", _bench.Folder.Root);

        _bench.Run(bare, "out").Succeeded();
        bare.Run("report", "out").Succeeded();

        Assert.That(bare.Run("run", Checkout.PathOf("examples/custom/MyModel.cs")).Exited(2).Error, Does.Contain("needs OpenSSL's libssl"));
    }

    [Test]
    public void No_code_of_the_program_needs_libssl() => Assert.That(
        Directory.GetFiles(Checkout.PathOf("src"), "*.cs", SearchOption.AllDirectories)
            .Where(file => File.ReadAllText(file).Contains("System.Security.Cryptography", StringComparison.Ordinal)),
        Is.Empty);

    [Test]
    public void A_tilde_that_the_shell_left_means_the_home_folder()
    {
        Launch launch = Launch.Alone.With("HOME", _bench.Folder["home"]).In(_bench.Folder.Root);
        Directory.CreateDirectory(_bench.Folder["home"]);
        _bench.Folder.Write("home/in.toml", Workbench.Thimble);

        launch.Run("run", "~/in.toml", "--output=~/x").Succeeded();
        launch.Run("analyze", "~/x").Succeeded();

        Assert.That(_bench.IsComplete("home/x"));
        Assert.That(launch.Run("run", "~/in.toml", "--output=~nobody/x").Exited(2).Error, Does.Contain("has not expanded ~nobody"));
        Assert.That(Directory.GetDirectories(_bench.Folder.Root), Is.EqualTo(new[] { _bench.Folder["home"] }));
    }
}
