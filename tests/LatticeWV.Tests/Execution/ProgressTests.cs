using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Execution;

[Parallelizable]
internal sealed class ProgressTests
{
    /// <summary>Runs a command on a pseudo-terminal, types Ctrl-C once a word has appeared, and prints all that was shown.</summary>
    private const string Terminal = """
        import os, pty, sys
        child, terminal = pty.fork()
        if child == 0:
            os.execve(sys.argv[2], sys.argv[2:], dict(os.environ, TERM="xterm"))
        shown, typed = b"", False
        try:
            while more := os.read(terminal, 4096):
                shown += more
                if not typed and sys.argv[1].encode() in shown:
                    typed = os.write(terminal, b"\x03")
        except OSError:
            pass
        sys.stdout.buffer.write(shown)
        sys.exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
        """;

    [Test]
    public void A_log_has_the_header_once_and_plain_timestamped_lines()
    {
        using var bench = new Workbench(Workbench.Tuned);

        Outcome outcome = bench.Run(Launch.OpenMpi(2).With("TERM", "xterm"), "out", "run.chains=2", "run.trajectories=200").Succeeded();

        string[] log = [.. outcome.Error.Split('\n').TakeWhile(line => line != "")];
        Assert.That(log, Has.All.Match(@"^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d  +\S"));
        string[] facts =
        [
            @"latticewv \d", "lattice +4,", "layout +2 ranks", "MPI +Open MPI", "SIMD ",
            "sampler +method = \"wv-hmc\"", "tuned .*step_size", "Finished",
        ];
        foreach (string fact in facts)
        {
            Assert.That(log, Has.Exactly(1).Match(fact));
        }

        const string Estimates = @"acceptance [01]\.\d\d, average phase .*, density -?\d\.\d+\(\d+\)";
        Assert.That(log, Has.Some.Match($"sampling, trajectories 200/200, time left 0s, {Estimates}"));
        Assert.That(outcome.Error + outcome.Output, Does.Not.Contain("\e"));
        Assert.That(outcome.Output, Does.Match(@"density +-?\d\.\d+\(\d+\)").And.Not.Contain("sampling,"));
    }

    [Test]
    public void A_terminal_gets_a_live_display_and_obeys_Ctrl_C()
    {
        using var bench = new Workbench(Workbench.Thimble);

        string shown = Launch.Python(
            Terminal, "density", Launch.Program,
            "run", bench.Folder.Write("given.toml", Workbench.Thimble), "--output", bench["out"].Root, "--set", Workbench.Endless);

        Assert.That(shown, Does.Contain("\e[J").And.Contain("time left").And.Contain("average phase"));
        Assert.That(shown, Does.Contain("Stopped by a signal").And.Not.Match(@"\d\d:\d\d:\d\d"));
        Assert.That(bench.IsComplete("out"), Is.False);
    }
}
