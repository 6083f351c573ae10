using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Execution;

/// <summary>The layout changes the order of sums, and nothing else.</summary>
internal sealed class SameChainTests
{
    private static readonly string[] Exact =
        ["model.extents=[7, 5]", "sampler.constraint_tolerance=1e-12", "sampler.solver=accelerated", "run.trajectories=4"];

    private static readonly string[] Worldvolume =
    [
        "sampler.method=wv-hmc", "sampler.flow_time=[0, 0.04]", "sampler.step_size=0.01", "sampler.tilt=100",
        "sampler.embedded_step_size=0.05", "sampler.embedded_steps=2",
    ];

    [Test]
    public void Ranks_and_threads_follow_the_chain_of_one_process() =>
        AssertFollow(worldvolume: true, (Launch.OpenMpi(3), 1), (Launch.Mpich(2), 1), (Launch.Alone, 2), (Launch.OpenMpi(2), 2));

    [Test, Explicit, Category("Slow")]
    public void So_does_every_number_of_ranks([Values] bool worldvolume) => AssertFollow(
        worldvolume,
        [(Launch.Mpich(2), 1), (Launch.Alone, 2), .. ((int[])[1, 2, 3, 4, 5, 7]).Select(ranks => (Launch.OpenMpi(ranks), 1))]);

    [Test]
    public void A_run_resumes_on_other_ranks_and_the_other_MPI()
    {
        using var bench = new Workbench(Workbench.Thimble);
        bench.RunHere("alone", [.. Exact, .. Worldvolume]);

        foreach ((int leg, Launch launch) in new[] { Launch.OpenMpi(2), Launch.Mpich(2), Launch.Alone, Launch.OpenMpi(3) }.Index())
        {
            bench.Run(launch, "out", [.. Exact, .. Worldvolume, $"run.trajectories={leg + 1}"]).Succeeded();
        }

        Assert.That(bench.Numbers("out"), Is.EqualTo(bench.Numbers("alone")).Within(1e-8));
    }

    [Test]
    public void Chains_are_the_same_in_turn_on_threads_and_on_ranks()
    {
        using var bench = new Workbench(Workbench.Tuned);

        bench.RunHere("in turn", "run.chains=3");
        bench.Run("threads", "run.chains=3", "--threads 2").Succeeded();
        bench.Run(Launch.OpenMpi(3), "ranks", "run.chains=3").Succeeded();

        for (int chain = 0; chain < 3; chain++)
        {
            Assert.That(bench.Rows("in turn", chain), Has.Length.EqualTo(30).And.Not.EqualTo(bench.Rows("in turn", (chain + 1) % 3)));
            Assert.That(bench.Rows("threads", chain), Is.EqualTo(bench.Rows("in turn", chain)));
            Assert.That(bench.Rows("ranks", chain), Is.EqualTo(bench.Rows("in turn", chain)));
        }
    }

    private static void AssertFollow(bool worldvolume, params (Launch Launch, int Threads)[] layouts)
    {
        using var bench = new Workbench(Workbench.Thimble);
        string[] settings = [.. Thermalised(bench), .. worldvolume ? Worldvolume : []];
        bench.RunHere("alone", settings);
        Assert.That(bench.Rows("alone").Select(row => row.Split(',')[6]).Distinct().Count(), Is.GreaterThan(1), "the chain moves");

        foreach ((Launch launch, int threads) in layouts)
        {
            string name = $"{launch} of {threads}";
            bench.Run(launch, name, [.. settings, $"--threads {threads}"]).Succeeded();
            Assert.That(bench.Numbers(name), Is.EqualTo(bench.Numbers("alone")).Within(1e-8), name);
        }
    }

    // More ranks than cores crawl, so they are spared the thermalisation.
    private static string[] Thermalised(Workbench bench)
    {
        bench.RunHere("start", Exact);
        return [.. Exact, $"run.start_from={bench["start"].Chain(0).Checkpoint}"];
    }
}
