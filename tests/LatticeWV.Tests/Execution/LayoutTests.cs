using CsCheck;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Runs.Execution;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Execution;

internal sealed class LayoutTests
{
    private const string Thirring = """
        model = { name = "thirring", extents = [4], mass = 1.0, g2 = 0.5, mu = 0.5 }
        sampler.method = "reweighting"
        run.trajectories = 5
        """;

    [TestCase(8, 8, null, "8 threads, 8 chains, teams of 1")]
    [TestCase(512, 8, null, "8 threads, 1 chains, teams of 8")]
    [TestCase(64, 8, null, "8 threads, 4 chains, teams of 2")]
    [TestCase(8, 8, 1, "1 threads, 1 chains, teams of 1")]
    [TestCase(8, 8, 3, "3 threads, 3 chains, teams of 1")]
    [TestCase(8, 2, 5, "2 threads, 5 chains, teams of 1")]
    [TestCase(512, 8, 2, "8 threads, 2 chains, teams of 4")]
    public void One_process_uses_the_cores_that_pay(int extent, int cores, int? chains, string expected) =>
        Assert.That(
            Describe(Layout.Choose(Scalar(extent, extent), chains, null, new Resources(1, cores, false, false))),
            Is.EqualTo(expected));

    [TestCase(4, 1, null, null, "1 threads, 1 chains, teams of 4")]
    [TestCase(2, 2, null, null, "2 threads, 1 chains, teams of 4")]
    [TestCase(4, 1, 2, null, "1 threads, 2 chains, teams of 2")]
    [TestCase(3, 1, 2, null, "1 threads, 2 chains, teams of 3")]
    [TestCase(6, 1, null, new[] { 1, 2 }, "1 threads, 3 chains, teams of 2")]
    public void Ranks_share_a_lattice_unless_told_otherwise(int ranks, int threads, int? chains, int[] grid, string expected) =>
        Assert.That(Describe(Layout.Choose(Scalar(8, 8), chains, grid, new Resources(ranks, threads, true, true))), Is.EqualTo(expected));

    [Test]
    public void A_layout_keeps_every_worker_busy_and_comes_back_on_resume() =>
        Gen.Select(Gen.Int[2, 70].Array[1, 4], Gen.Int[1, 12], Gen.Int[1, 8], Gen.Bool, Gen.Int[0, 9]).ForAll(drawn =>
        {
            (int[] extents, int ranks, int threads, bool exact, int chains) = drawn;
            var resources = new Resources(ranks, threads, exact, Launched: ranks > 1);
            Layout layout;
            try
            {
                layout = Layout.Choose(Scalar(extents), chains > 0 ? chains : null, null, resources);
            }
            catch (BadInputException)
            {
                Assert.That(extents.Max(), Is.LessThan(ranks * (exact ? threads : 1)), "one long direction is room enough");
                return;
            }

            int[][] shares = [.. Enumerable.Range(0, layout.Teams).Select(team => layout.ChainsOf(team).ToArray())];
            Assert.That(shares.SelectMany(share => share).Order(), Is.EqualTo(Enumerable.Range(0, chains > 0 ? chains : layout.Chains)));
            Assert.That(shares, Has.None.Empty);
            Assert.That(layout.Teams * layout.TeamSize, Is.EqualTo(ranks * (exact ? threads : layout.Threads)));
            Layout resumed = Layout.Choose(Scalar(extents), layout.Chains, null, resources);
            Assert.That((Describe(resumed), resumed.Decomposition.Grid), Is.EqualTo((Describe(layout), layout.Decomposition.Grid)));
        });

    [Test]
    public void A_dry_run_plans_for_many_ranks_and_makes_nothing()
    {
        using var bench = new Workbench(Workbench.Thimble);

        string plan = bench.Run("out", "model.extents=[64, 64, 64, 64]", "--dry-run", "--ranks 256").Succeeded().Output;

        Assert.That(plan, Does.Contain("256 ranks").And.Contain("grid = [4, 4, 4, 4]").And.Contain("part 16x16x16x16"));
        Assert.That(plan, Does.Match(@"about \d+\.\d MB per rank"));
        Assert.That(bench["out"].Root, Does.Not.Exist);
    }

    [TestCase(1, "too large", "model.extents=[1000, 1000, 1000, 1000]")]
    [TestCase(1, "Too little memory", "model.extents=[8192, 8192]", "run.chains=100000")]
    [TestCase(1, "--dry-run", "--ranks 2")]
    [TestCase(1, "--threads must be", "--threads 0")]
    [TestCase(1, "run.start_from", "run.start_from=nowhere.h5")]
    [TestCase(2, "parallel.grid = [3, 1] takes 3 workers", "parallel.grid=[3, 1]")]
    [TestCase(3, "cannot be cut for 3 ranks", "model.extents=[2, 2]")]
    [TestCase(1, "Use 4 workers", "--dry-run", "--ranks 5")]
    [TestCase(1, "Use 6 workers", "--dry-run", "--ranks 7")]
    public void What_cannot_run_is_refused_once_and_leaves_no_folder(int ranks, string cause, params string[] options)
    {
        using var bench = new Workbench(Workbench.Thimble);

        string error = bench.Run(ranks > 1 ? Launch.OpenMpi(ranks) : Launch.Alone, "out", options).Exited(2).Error;

        Assert.That(error.Split(cause), Has.Length.EqualTo(2), error);
        Assert.That(bench["out"].Root, Does.Not.Exist);
    }

    [Test]
    public void A_model_that_is_not_local_spreads_as_chains_only()
    {
        using var bench = new Workbench(Thirring);

        Assert.That(bench.Run("one", "run.chains=1", "--threads 2").Exited(2).Error, Does.Contain("cannot be decomposed"));
        bench.Run(Launch.OpenMpi(2), "out").Succeeded();

        Assert.That(bench.Rows("out", 1), Has.Length.EqualTo(5).And.Not.EqualTo(bench.Rows("out", 0)));
    }

    private static ComplexScalarModel Scalar(params int[] extents) => new(extents, mass: 1, lambda: 1, mu: 0.5);

    private static string Describe(Layout layout) => $"{layout.Threads} threads, {layout.Chains} chains, teams of {layout.TeamSize}";
}
