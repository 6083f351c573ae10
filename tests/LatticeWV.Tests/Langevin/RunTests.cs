using System.Text.Json;
using LatticeWV.Runs.Execution;
using LatticeWV.Runs.Input;
using LatticeWV.Tests.Execution;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Langevin;

/// <summary>Runs with folders: resuming, layouts and files.</summary>
[Parallelizable(ParallelScope.All)]
public class RunTests
{
    private const string Scalar = """
        [model]
        name = "complex-scalar"
        extents = [4, 4]
        mass = 1.0
        lambda = 1.0
        mu = 0.5

        [sampler]
        method = "langevin"

        [run]
        chains = 1
        trajectories = 12
        """;

    private const string Quarks = """
        [model]
        name = "quarks"
        group = "su2"
        fermions = "staggered"
        extents = [4, 4]
        beta = 6.0
        mass = 1.0
        mu = 0.2

        [sampler]
        method = "langevin"
        noise_vectors = 1
        cross_check = false
        step_size = 0.01
        steps = 1

        [run]
        chains = 1
        warmup = 0
        trajectories = 6
        """;

    [TestCase(Scalar, TestName = "A_scalar_resumes_exactly")]
    [TestCase(Quarks, TestName = "Noisy_quarks_resume_exactly")]
    public void A_run_resumes_exactly(string input)
    {
        using var bench = new Workbench(input);
        string[] sets = ["sampler.cross_check=false", "run.warmup=0", "run.measure_every=2"];
        bench.RunHere("once", [.. sets, "run.trajectories=6"]);
        bench.RunHere("legs", [.. sets, "run.trajectories=3"]);
        bench.RunHere("legs", [.. sets, "run.trajectories=6"]);
        Assert.That(bench.Rows("legs"), Has.Length.EqualTo(6).And.EqualTo(bench.Rows("once")));
    }

    [Test]
    public void A_run_stopped_in_warm_up_ends_with_the_same_rows_and_the_same_check()
    {
        using var bench = new Workbench(Scalar);
        RunInput input = InputFile.Parse(Scalar);
        var whole = new Interrupter(int.MaxValue);
        Runner.Run(new RunRequest(input, bench["whole"].Root) { Threads = 1, Observer = whole });
        int legs = 0;
        for (StopReason stop = StopReason.Signal; stop != StopReason.None; legs++)
        {
            using var interrupter = new Interrupter(whole.Seen / 12);
            stop = Runner.Run(new RunRequest(input, bench["legs"].Root) { Threads = 1, Observer = interrupter, Stop = interrupter.Token }).Stop;
            Assert.That(legs, Is.LessThan(100), "each leg gets further");
        }

        Assert.That(bench.Rows("legs"), Has.Length.EqualTo(12).And.EqualTo(bench.Rows("whole")));
        string CheckOf(string run) => bench.Summary(run).GetProperty("langevin").GetProperty("check").GetProperty("observables").GetRawText();
        Assert.That((legs > 5, CheckOf("legs")), Is.EqualTo((true, CheckOf("whole"))));
    }

    [Test]
    public void Ranks_that_share_the_quarks_go_on_with_the_rows_of_one()
    {
        using var bench = new Workbench(Quarks);
        bench.RunHere("alone");
        bench.RunHere("shared", "run.trajectories=3");
        bench.Run(Launch.OpenMpi(2), "shared", "parallel.grid=[2,1]").Succeeded();
        Assert.That(bench.Numbers("shared"), Is.EqualTo(bench.Numbers("alone")).Within(1e-5));
    }

    [Test]
    public void The_results_say_that_it_is_not_exact_and_its_configurations_start_any_method()
    {
        using var bench = new Workbench(Scalar);
        bench.RunHere("first", "sampler.cross_check=false", "run.warmup=0", "run.save_every=12");
        JsonElement summary = bench.Summary("first");
        Assert.That(summary.GetProperty("exact").GetBoolean(), Is.False);

        string start = $"run.start_from={bench["first"].Chain(0).Configuration(12)}";
        bench.RunHere("exact", start, "sampler.method=reweighting", "run.warmup=0");
        Assert.That(bench.Summary("exact").GetProperty("exact").GetBoolean(), Is.True);

        // On the real surface phi2 is real in every row.
        int column = Array.IndexOf(File.ReadLines(bench["exact"].Chain(0).Measurements).First().Split(','), "phi2_im") - 1;
        Assert.That(bench.Rows("exact").Select(row => double.Parse(row.Split(',')[column], provider: null)), Is.All.Zero);
    }

    [Test]
    public void Noise_vectors_need_a_Dirac_operator() => Assert.That(
        () => InputFile.Parse(Scalar, sets: ["sampler.noise_vectors=1"]),
        Throws.TypeOf<BadInputException>().With.Message.Contains("no Dirac operator"));
}
