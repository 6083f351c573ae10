using LatticeWV.Models.Hubbard;
using LatticeWV.Runs.Execution;
using LatticeWV.Runs.Input;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Tests.Execution;

[Parallelizable]
internal sealed class FreeParameterTests
{
    private const string Input = """
        [model]
        name = "hubbard"
        extents = [2, 2]
        slices = 10
        beta = 2.0
        hopping = 1.0
        u = 4.0
        mu = 1.5

        [sampler]
        method = "reweighting"

        [run]
        chains = 2
        warmup = 40
        trajectories = 30
        """;

    [Test]
    public void The_choice_is_recorded_and_survives_any_stop()
    {
        using var bench = new Workbench(Input);
        bench.RunHere("whole");
        string used = File.ReadAllText(bench["whole"].Input);

        var stages = new HashSet<string>();
        for (StopReason stop = StopReason.Signal; stop != StopReason.None;)
        {
            using var stopper = new Stopper(stages);
            RunInput shorter = InputFile.Parse(Input, sets: ["run.trajectories=10"]);
            stop = Runner.Run(new RunRequest(shorter, bench["legs"].Root) { Threads = 1, Observer = stopper, Stop = stopper.Token }).Stop;
        }

        bench.RunHere("legs", "run.trajectories=20");
        Runner.Run(new RunRequest(InputFile.Parse(used), bench["legs"].Root) { Threads = 1 });

        Assert.That(used, Does.Match(@"\nalpha = 0\.\d+\n"));
        Assert.That(stages.Count(stage => stage.StartsWith("choosing alpha", StringComparison.Ordinal)), Is.GreaterThan(2));
        Assert.That(bench.Rows("legs", chain: 1), Has.Length.EqualTo(30).And.EqualTo(bench.Rows("whole", chain: 1)));
        Assert.That(() => bench.RunHere("whole", "model.alpha=0.77"), Throws.Exception.With.Message.Contains("model.alpha: was tuned to"));
    }

    [Test]
    public void A_saved_configuration_needs_its_value() => Assert.That(
        () => InputFile.Parse(Input, sets: ["run.start_from=saved.h5"]),
        Throws.Exception.With.Message.Contains("model.alpha: must be given with run.start_from"));

    [Test]
    public void A_value_that_leaves_no_worldvolume_is_refused() => Assert.That(
        () => InputFile.Parse(Input, sets: ["model.alpha=0", "sampler.method=wv-hmc"]),
        Throws.Exception.With.Message.Contains("there is no worldvolume"));

    // The phase is about exp(−3.3α) at β = 2 and U = 4, and 0.29 already at α = 0.1 at β = 3.2 and U = 8.
    [TestCase(2, 4, 0, 0.5, 0.5)]
    [TestCase(2, 4, 1.5, 0.05, 0.2)]
    [TestCase(3.2, 8, 3, 0.01, 0.05)]
    public void A_worse_sign_problem_gets_a_smaller_alpha(double beta, double u, double mu, double least, double most)
    {
        var model = new HubbardModel([2, 2], 10, beta, 1, u, mu);

        SimulationResult result = new Simulation(model) { Method = Method.Reweighting, Warmup = 20, Trajectories = 10 }.Run();

        Assert.That(result.ChosenParameters["alpha"], Is.InRange(least, most));
    }

    // The true values are those of the transfer matrix.
    [Test]
    public void No_result_depends_on_it([Values(0.05, 0.4)] double alpha)
    {
        var model = new HubbardModel([2, 2], 10, 2, 1, 4, 1.5, alpha);

        SimulationResult result = new Simulation(model) { Method = Method.Reweighting, Trajectories = 12_000 }.Run();

        (string, double)[] exact =
            [("density", 1.2522449), ("double_occupancy", 0.3174844), ("kinetic_energy", -1.9294012), ("spin_correlation", -0.0484475)];
        foreach ((string name, double value) in exact)
        {
            Expectation found = result.Observables[name];
            Assert.That(found.RealError, Is.LessThan(0.05 * Math.Abs(value)), name);
            Assert.That(found.Value.Real, Is.EqualTo(value).Within(3 * found.RealError), name);
        }

        Assert.That(result.ChosenParameters, Is.Empty);
    }

    [Test]
    public void Slices_that_are_too_thick_are_warned_of()
    {
        var model = new HubbardModel([2, 2], 2, 7, 1, 8, 0, 0.2);

        SimulationResult result = new Simulation(model) { Warmup = 20, Trajectories = 100 }.Run();

        Assert.That(result.Warnings, Has.Some.Contains("stabilisation error"));
    }

    /// <summary>Stops a run a few trajectories into each stage that is new.</summary>
    private sealed class Stopper(HashSet<string> stages) : RunObserver, IDisposable
    {
        private readonly CancellationTokenSource _source = new();
        private int _inNewStage;

        public CancellationToken Token => _source.Token;

        public override void WarmingUp(WarmUpProgress progress)
        {
            if (!stages.Contains(progress.Stage) && ++_inNewStage == 7)
            {
                stages.Add(progress.Stage);
                _source.Cancel();
            }
        }

        public void Dispose() => _source.Dispose();
    }
}
