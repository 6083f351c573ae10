using LatticeWV.Cli;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Models.Thirring;
using LatticeWV.Runs.Input;
using LatticeWV.Tests.Models;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Input;

/// <summary>Models that are compiled when a run starts.</summary>
[Parallelizable]
internal sealed class ModelSourceTests
{
    private static readonly string[] Short = ["--threads", "1", "--set", "run.warmup=10", "--set", "sampler.flow_time=0.1"];

    private static string Example => Latticewv("init", "custom").Output;

    [Test]
    public void The_folder_needs_no_code_to_be_analysed_and_no_other_file_to_be_resumed()
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder["Mine.cs"], Example);
        Assert.That(Run(folder["Mine.cs"], folder["first"], trajectories: 30).Code, Is.Zero);
        File.Delete(folder["Mine.cs"]);
        Directory.Move(folder["first"], folder["moved"]);
        Assert.That(File.ReadAllText(folder["moved/source/Mine.cs"]), Is.EqualTo(Example));

        Assert.That(Run(folder["moved/input.toml"], folder["moved"], trajectories: 60).Code, Is.Zero);
        File.WriteAllText(folder["moved/source/Mine.cs"], "no longer C#");

        Assert.That(File.ReadAllLines(folder["moved/chain-0/measurements.csv"]), Has.Length.EqualTo(61));
        Assert.That(Latticewv("analyze", folder["moved"], "--json").Output, Is.EqualTo(File.ReadAllText(folder["moved/summary.json"])));
        Assert.That(Latticewv("report", folder["moved"]).Code, Is.Zero);
        File.WriteAllText(folder["moved/model.json"], "{}");
        Assert.That(Latticewv("analyze", folder["moved"]), Has.Property("Code").EqualTo(2).And.Property("Error").Contains("is damaged"));
    }

    [Test]
    public void A_run_resumes_with_an_edited_source_unless_the_physics_has_changed()
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder["Mine.cs"], Example);
        Run(folder["Mine.cs"], folder["out"], trajectories: 5);

        File.WriteAllText(folder["Mine.cs"], Example.Replace("phi * phi", "T.Pow(phi, 2)"));
        Assert.That(Run(folder["Mine.cs"], folder["out"], trajectories: 10).Code, Is.Zero);
        File.WriteAllText(folder["Mine.cs"], Example.Replace("x.Forward(nu)", "x.Forward(0)"));
        Assert.That(Run(folder["Mine.cs"], folder["out"], trajectories: 15).Error, Does.Contain("model.source: its code now gives another"));
        Assert.That(File.ReadAllText(folder["out/source/Mine.cs"]), Does.Contain("T.Pow(phi, 2)"));
    }

    [TestCase("-h * phi", "-g * phi", "Mine.cs:34:30: error CS0103: The name 'g' does not exist")]
    [TestCase("public sealed class", "sealed class", "has no public class derived from")]
    [TestCase("T phi = x[0]", "T phi = x[1]", "(Mine.cs, line 26): a site has no component 1")]
    [TestCase("x.Forward(nu)", "x.Forward(2)", "the lattice has no direction 2")]
    [TestCase("-h * phi", "-h * phi.Value", "cannot read the Value of a variable")]
    [TestCase("-h * phi", "x.Coupling(n => 1.0 / n[1]) * phi", "a coupling is not finite at the site [0, 0]")]
    [TestCase("\"phi2\"", "\"a,b\"", "needs a name of ASCII letters")]
    [TestCase("lambda = 1.0", "lambda = 1,0", "Mine.cs:6: model.lambda: 1,0 has a decimal comma")]
    [TestCase("# source = \"MyModel.cs\"", "source = \"Absent.cs\"", "Absent.cs: no such source file")]
    [TestCase("[model]", "", "does not begin with an input")]
    public void A_fault_exits_with_2_and_names_its_place(string right, string wrong, string message)
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder["Mine.cs"], Example.Replace(right, wrong));

        Result result = Run(folder["Mine.cs"], folder["out"], trajectories: 1);

        Assert.That(result.Code, Is.EqualTo(2));
        Assert.That(result.Error, Does.Contain(message));
        Assert.That(folder["out"], Does.Not.Exist);
    }

    [Test]
    public void Only_the_first_rank_compiles() =>
        Launch.OpenMpi(2).OnRanks(CompileOnce, Checkout.PathOf("examples/local-scalar/input.toml")).Succeeded();

    [Test]
    public void The_example_with_a_determinant_is_the_Thirring_model()
    {
        var example = new Probe(InputFile.Read(Checkout.PathOf("examples/determinant/Fermions.cs")).Model);
        var builtIn = new Probe(new ThirringModel(slices: 4, mass: 1, g2: 0.5, mu: 1));
        const int Points = 12;
        double[] angles = [.. Enumerable.Range(0, Points).Select(i => Math.Tau * i / Points)], weights = [.. angles.Select(_ => 1.0)];
        Complex[] z = builtIn.Random(1);

        Assert.That(Probe.Distance(example.Gradient(z), builtIn.Gradient(z)), Is.LessThan(1e-12));
        Assert.That(Probe.Distance(example.Integrate(angles, weights), builtIn.Integrate(angles, weights)), Is.LessThan(1e-8));
    }

    [Test]
    public void The_examples_pass_their_checks([Values("custom/MyModel.cs", "determinant/Attractive.cs")] string example) =>
        Assert.That(Latticewv("check", Checkout.PathOf($"examples/{example}")).Output, Does.Contain("All tests passed."));

    private static void CompileOnce(ICommunicator ranks, string input)
    {
        Model model = InputFile.Read(input, loadSource: ModelSource.LoaderFor(ranks)).Model;

        bool hasCompiler = AppDomain.CurrentDomain.GetAssemblies().Any(one => one.GetName().Name == "Microsoft.CodeAnalysis.CSharp");
        Assert.That(hasCompiler, Is.EqualTo(ranks.Rank == 0));
        Assert.That(model.Observables[0].Name, Is.EqualTo("density"));
    }

    private static Result Run(string input, string output, int trajectories) =>
        Latticewv(["run", input, "--output", output, "--set", $"run.trajectories={trajectories}", .. Short]);

    // In this process, which has to start the compiler only once.
    private static Result Latticewv(params string[] arguments)
    {
        using StringWriter output = new(), error = new();
        return new Result(Program.Run(Program.Create(), arguments, output, error), output.ToString(), error.ToString());
    }

    private sealed record Result(int Code, string Output, string Error);
}
