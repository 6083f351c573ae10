using System.Runtime.Intrinsics;
using System.Text.RegularExpressions;
using LatticeWV.Runs.Execution;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Execution;

[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
internal sealed class VectorWidthTests : IDisposable
{
    private const string Gains = "model.extents=[8, 8]";

    private static readonly int? Wide = Vector512.IsHardwareAccelerated ? 512 : null;

    private readonly Workbench _bench = new(Workbench.Thimble);

    public void Dispose() => _bench.Dispose();

    [TestCase(1, true, "model.extents=[16, 16]")]
    [TestCase(4, true, "model.extents=[64, 64]")]
    [TestCase(16, true, "model.extents=[8, 8]", "run.chains=16")]
    [TestCase(16, false, "model.extents=[8, 8]")]
    [TestCase(2, false, "model.extents=[8, 8]", "parallel.grid=[1, 2]")]
    [TestCase(1, false, "model.extents=[4, 4, 4, 4]")]
    [TestCase(1, false, "model.extents=[64]")]
    [TestCase(1, false, "model.extents=[8, 8]", "model.mu=oops")]
    [TestCase(1, false, "model.extents=[8, 8]", "model.name=thirring", "model.lambda=", "model.g2=1")]
    public void Wide_vectors_are_chosen_for_a_stencil_whose_rows_fill_them(int workers, bool gains, params string[] sets) => Assert.That(
        VectorWidth.Choose(_bench.Folder.Write("in.toml", Workbench.Thimble), [sets], begun: null, workers),
        Is.EqualTo(gains ? Wide : null));

    [Test]
    public void Ranks_widen_their_vectors_unless_the_user_has_set_the_variable()
    {
        Assert.That(Bits(_bench.Run(Launch.Mpich(2), "out", Gains)), Is.EqualTo(Wide ?? VectorWidth.Bits));
        Assert.That(Bits(_bench.Run(Launch.Alone.With(VectorWidth.Variable, "128"), "set", Gains, "--dry-run")), Is.EqualTo(128));
    }

    [Test]
    public void A_resumed_run_keeps_its_width()
    {
        _bench.RunHere("unrecorded", Gains);
        Assert.That(Bits(_bench.Run("unrecorded", Gains, "--dry-run")), Is.EqualTo(VectorWidth.Bits));

        Assert.That(Bits(_bench.Run("narrow", Gains, "parallel.vector_bits=128")), Is.EqualTo(128));
        Assert.That(Bits(_bench.Run("narrow", Gains, "run.trajectories=11")), Is.EqualTo(128));
        Assert.That(File.ReadAllText(_bench["narrow"].Input), Does.Contain("vector_bits = 128"));
    }

    [Test]
    public void A_machine_without_the_width_falls_back_with_a_note()
    {
        Outcome outcome = _bench.Run(Launch.Alone.With("DOTNET_EnableAVX512", "0"), "out", "parallel.vector_bits=512");

        Assert.That(Bits(outcome), Is.LessThan(512));
        Assert.That(outcome.Error, Does.Contain("not the 512 of parallel.vector_bits"));
    }

    [Test]
    public void Ranks_of_different_widths_are_refused()
    {
        Assume.That(VectorWidth.Bits, Is.GreaterThan(128));
        Launch mixed = Launch.Mpich(2).InShell($"[ $PMI_RANK = 0 ] || export {VectorWidth.Variable}=128; exec \"$@\"");

        Assert.That(_bench.Run(mixed, "out").Exited(2).Error, Does.Contain("Set parallel.vector_bits = 128"));
    }

    [Test]
    public void An_input_from_a_pipe_is_read_once()
    {
        Launch piped = Launch.Alone.InShell($"cat {_bench.Folder.Write("in.toml", Workbench.Thimble)} | \"$@\"");

        Assert.That(piped.Run("run", "/dev/stdin", "--set", Gains, "--dry-run").Succeeded().Output, Does.Contain("8x8"));
    }

    private static int Bits(Outcome outcome) =>
        int.Parse(Regex.Match(outcome.Succeeded().Output + outcome.Error, @"\((\d+) bits\)").Groups[1].Value, provider: null);
}
