using System.Globalization;
using System.Text.RegularExpressions;
using LatticeWV.Models;
using LatticeWV.Runs.Storage;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Execution;

internal sealed class LinkFileTests
{
    private const string Input = """
        [model]
        name = "gauge"
        group = "su2"
        extents = [4, 3]
        beta = "2+1i"

        [sampler]
        method = "gt-hmc"
        flow_time = 0.05
        flow_steps = 1
        step_size = 0.1
        steps = 3
        constraint_tolerance = 1e-11

        [run]
        chains = 1
        warmup = 0
        trajectories = 10
        save_every = 10
        """;

    [Test]
    public void A_resumed_run_is_the_unbroken_one_to_the_bit()
    {
        using var bench = new Workbench(Input);
        bench.RunHere("once");
        bench.RunHere("legs", "run.trajectories=4");
        bench.RunHere("legs");

        Assert.That(bench.Rows("legs"), Has.Length.EqualTo(10).And.EqualTo(bench.Rows("once")));
    }

    [Test]
    public void Two_ranks_go_on_with_the_chain_and_write_matrices_that_the_manuals_example_reads()
    {
        using var bench = new Workbench(Input);
        bench.RunHere("alone");
        bench.RunHere("results", "run.trajectories=7");
        bench.Run(Launch.OpenMpi(2), "results").Succeeded();
        string manual = File.ReadAllText(Checkout.PathOf("docs/files.md"));
        string example = Regex.Match(manual, "### Links.*?```python\n(.*?)```", RegexOptions.Singleline).Groups[1].Value;

        string printed = Launch.Alone.In(bench.Folder.Root).RunProgram("/usr/bin/python3", "-c", example).Succeeded().Output;

        Complex plaquette = RunData.Load(bench["results"].Root).Chains[0][9].Measurement!.Observables[0];
        double[] numbers = [.. printed.Split(' ').Select(part => double.Parse(part, CultureInfo.InvariantCulture))];
        Assert.That(numbers, Is.EqualTo(new[] { plaquette.Real, plaquette.Imaginary }).Within(1e-12));
        Assert.That(bench.Numbers("results"), Is.EqualTo(bench.Numbers("alone")).Within(1e-8));
    }

    [Test]
    public void A_run_starts_from_saved_links_but_not_from_real_variables_of_the_same_shape()
    {
        using var bench = new Workbench(Input);
        bench.RunHere("first");
        string saved = bench["first"].Chain(0).Configuration(10);
        bench.RunHere("second", $"run.start_from={saved}", "model.beta=2.2+1i");
        Assert.That(RunData.Load(bench["second"].Root).Chains[0].Count(row => row.Update.Trajectory.Accepted), Is.GreaterThan(5));

        Assert.That(
            () => Configurations.Check(saved, new EightScalars()),
            Throws.TypeOf<BadInputException>().With.Message.Contain("holds 2 SU(2) links at each site, but this model has real variables"));
    }

    private sealed class EightScalars : LocalModel
    {
        public override IReadOnlyList<int> Extents => [4, 3];

        public override int Components => 8;

        public override void Action<T>(Site<T> x, ActionTerms<T> action) => action.Add("mass", x[0] * x[0]);

        public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.Mean("x", x[0]);
    }
}
