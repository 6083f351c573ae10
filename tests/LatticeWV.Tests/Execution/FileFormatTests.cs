using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using LatticeWV.Runs.Storage;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Execution;

[Parallelizable]
internal sealed class FileFormatTests
{
    private static readonly string Manual = File.ReadAllText(Checkout.PathOf("docs/files.md"));

    [Test]
    public void A_run_of_format_1_is_analysed_and_resumed()
    {
        using var bench = new Workbench("");
        RunFolder original = new(Checkout.PathOf("tests/formats/1")), copy = bench["out"];
        Launch.Alone.RunProgram("cp", "-R", original.Root, copy.Root).Succeeded();

        JsonElement analysed = JsonElement.Parse(Launch.Alone.Run("analyze", copy.Root, "--json").Succeeded().Output);
        Assert.That(Density(analysed), Is.EqualTo(Density(bench.Summary("out"))).Within(1e-12));

        string log = Launch.Alone.Run("run", copy.Input, "--output", copy.Root, "--set", "run.trajectories=30").Succeeded().Error;

        Assert.That(log, Does.Contain("resuming").And.Not.Contain("Falling back").And.Not.Contain("warm-up:"));
        for (int chain = 0; chain < 2; chain++)
        {
            string before = File.ReadAllText(original.Chain(chain).Measurements);
            Assert.That(File.ReadAllText(copy.Chain(chain).Measurements), Does.StartWith(before));
            Assert.That(bench.Rows("out", chain), Has.Length.EqualTo(30));
        }

        var added = RunData.Load(copy.Root).Chains.SelectMany(rows => rows.Skip(24));
        Assert.That(added.Count(row => row.Update.Trajectory.Accepted), Is.Positive);
        Assert.That(Configurations(copy), Is.EqualTo(Configurations(original)));

        static double Density(JsonElement summary) =>
            summary.GetProperty("observables").GetProperty("density").GetProperty("re").GetDouble();

        static byte[] Configurations(RunFolder folder) => File.ReadAllBytes(folder.Chain(1).Configuration(24));
    }

    // 1-continued.csv holds the rows that release 1.0.0 added to chain 0.
    [Test]
    public void A_chain_of_format_1_goes_on_as_it_did()
    {
        using var bench = new Workbench("");
        RunFolder copy = bench["out"];
        Launch.Alone.RunProgram("cp", "-R", Checkout.PathOf("tests/formats/1"), copy.Root).Succeeded();
        Launch.Alone.Run("run", copy.Input, "--output", copy.Root, "--set", "run.trajectories=30").Succeeded();

        string[] expected = File.ReadAllLines(Checkout.PathOf("tests/formats/1-continued.csv"));
        string[] columns = expected[0].Split(',');
        foreach ((string then, string now) in expected.Skip(1).Zip(File.ReadLines(copy.Chain(0).Measurements).TakeLast(6)))
        {
            Assert.That(Numbers(now), Is.EqualTo(Numbers(then)).Within(1e-7));
        }

        double[] Numbers(string row) =>
        [
            .. row.Split(',').Where((cell, i) => cell != "" && columns[i] is not ("seconds" or "sweeps"))
                .Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)),
        ];
    }

    [Test]
    public void A_run_of_format_1_resumes_from_the_middle_of_warm_up()
    {
        using var bench = new Workbench("");
        RunFolder copy = bench["out"];
        Launch.Alone.RunProgram("cp", "-R", Checkout.PathOf("tests/formats/1-warming"), copy.Root).Succeeded();

        string log = Launch.Alone.Run("run", copy.Input, "--output", copy.Root).Succeeded().Error;

        Assert.That(log, Does.Contain("resuming").And.Not.Contain("Falling back"));
        AssertDensityOfLine(bench);
    }

    // NAME-continued.csv holds the weights of the rows that release 1.1.0 added.
    [Test]
    public void A_run_of_format_2_is_analysed_and_goes_on_as_it_did([Values("2-pullback", "2-links")] string name)
    {
        using var bench = new Workbench("");
        RunFolder copy = bench["out"];
        Launch.Alone.RunProgram("cp", "-R", Checkout.PathOf($"tests/formats/{name}"), copy.Root).Succeeded();
        Launch.Alone.Run("analyze", copy.Root).Succeeded();
        Assert.That(Runs.Hdf5.FieldFile.Inspect(copy.Chain(0).Checkpoint).Attributes["format_version"], Is.EqualTo(2));

        Launch.Alone.Run("run", copy.Input, "--output", copy.Root, "--set", "run.trajectories=16").Succeeded();

        IEnumerable<Complex> weights = RunData.Load(copy.Root).Chains[0].Skip(12).Select(row => row.Measurement!.Weight);
        Assert.That(weights.SelectMany(weight => new[] { weight.Real, weight.Imaginary }), Is.EqualTo(Continued(name)).Within(1e-5));
    }

    // NAME-continued.csv holds the actions of the rows that version 1.2.0 added.
    [Test]
    public void A_run_of_format_3_goes_on_as_it_did([Values("3-fitted", "3-guided", "3-langevin")] string name)
    {
        using var bench = new Workbench("");
        RunFolder copy = bench["out"];
        Launch.Alone.RunProgram("cp", "-R", Checkout.PathOf($"tests/formats/{name}"), copy.Root).Succeeded();
        Assert.That(Runs.Hdf5.FieldFile.Inspect(copy.Chain(0).Checkpoint).Attributes["format_version"], Is.EqualTo(3));

        Launch.Alone.Run("run", copy.Input, "--output", copy.Root, "--set", "run.trajectories=16").Succeeded();

        IEnumerable<Complex> actions = RunData.Load(copy.Root).Chains[0].Skip(12).Select(row => row.Measurement!.Action);
        Assert.That(actions.SelectMany(action => new[] { action.Real, action.Imaginary }), Is.EqualTo(Continued(name)).Within(1e-5));
    }

    [Test]
    public void A_run_of_format_3_resumes_from_the_middle_of_warm_up()
    {
        using var bench = new Workbench("");
        RunFolder copy = bench["out"];
        Launch.Alone.RunProgram("cp", "-R", Checkout.PathOf("tests/formats/3-warming"), copy.Root).Succeeded();

        string log = Launch.Alone.Run("run", copy.Input, "--output", copy.Root).Succeeded().Error;

        Assert.That(log, Does.Contain("resuming").And.Not.Contain("Falling back"));
        AssertDensityOfLine(bench);
    }

    [Test]
    public void The_manuals_h5py_example_finds_the_measured_phi2_in_a_file_that_two_ranks_wrote()
    {
        using var bench = new Workbench(Workbench.Thimble);
        bench.Run(Launch.OpenMpi(2), "results", "run.save_every=10").Succeeded();
        string example = Regex.Match(Manual, "```python\n(.*?)```", RegexOptions.Singleline).Groups[1].Value;

        string[] printed = Launch.Alone.In(bench.Folder.Root).RunProgram("/usr/bin/python3", "-c", example).Succeeded().Output.Split('\n');

        var run = RunData.Load(bench["results"].Root);
        int index = run.Input.Model.Observables.Index().Single(one => one.Item.Name == "phi2").Index;
        Complex phi2 = run.Chains[0][9].Measurement!.Observables[index];
        Assert.That(printed[0], Is.EqualTo($"10 {run.Chains[0][9].Update.FlowTime} (2, 4, 3) complex128"));
        IEnumerable<double> parts = printed[1].Split(' ').Select(part => double.Parse(part, CultureInfo.InvariantCulture));
        Assert.That(parts, Is.EqualTo(new[] { phi2.Real, phi2.Imaginary }).Within(1e-12));
    }

    [Test]
    public void The_manual_names_every_column_and_attribute()
    {
        var chain = new RunFolder(Checkout.PathOf("tests/formats/1")).Chain(0);
        IEnumerable<string> columns = RowFormat.Of(RunData.Load(Checkout.PathOf("tests/formats/1")).Input).Header.Split(',')
            .Where(name => !Regex.IsMatch(name, "^(rung_)?(density|phi)"))
            .Select(name => Regex.Replace(name.Replace("embedded_", ""), @"^variate_\d+", "variate_0"));

        IEnumerable<string> attributes = Runs.Hdf5.FieldFile.Inspect(chain.Checkpoint).Attributes.Keys;
        Assert.That(columns.Concat(attributes).Where(name => !Manual.Contains($"`{name}`")), Is.Empty);
    }

    private static IEnumerable<double> Continued(string name) => File.ReadLines(Checkout.PathOf($"tests/formats/{name}-continued.csv"))
        .Skip(1).SelectMany(row => row.Split(',')).Select(cell => double.Parse(cell, CultureInfo.InvariantCulture));

    private static void AssertDensityOfLine(Workbench bench)
    {
        JsonElement density = bench.Summary("out").GetProperty("observables").GetProperty("density");
        double error = density.GetProperty("re_error").GetDouble();
        double truth = Validation.ReferencePoint.Named("complex-scalar 8 mass=1;lambda=1;mu=1").Truths["density"].Value;
        Assert.That(error, Is.LessThan(0.025));
        Assert.That(density.GetProperty("re").GetDouble(), Is.EqualTo(truth).Within(4 * error));
    }
}
