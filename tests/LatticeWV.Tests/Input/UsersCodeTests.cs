using LatticeWV.Cli;
using LatticeWV.Driver;
using LatticeWV.Models;
using LatticeWV.Models.Hubbard;
using LatticeWV.Runs.Execution;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Storage;
using LatticeWV.Tests.Models;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Input;

/// <summary>Models as users write them, with their slips.</summary>
internal sealed class UsersCodeTests
{
    private const string Well = "T.Pow(x[0] * x[0] - 4, 2) / 8";

    private static readonly string[] Short =
        ["--threads", "1", "--set", "run.chains=1", "--set", "run.warmup=0", "--set", "sampler.method=reweighting"];

    [Test]
    public void A_signature_tells_every_edit_of_the_physics_from_a_rewording([Values] bool isLocal)
    {
        CodeSignature Of(Edit edit) => CodeSignature.Of(isLocal ? new EditedLocal(edit) : new EditedTaped(edit))!;

        IEnumerable<Edit> unnoticed = Enum.GetValues<Edit>().Where(edit => Of(edit).Matches(Of(Edit.None)));

        Assert.That(unnoticed, Is.EqualTo([Edit.None, Edit.Reworded]));
    }

    [Test]
    public void A_coupling_that_changes_at_one_site_changes_the_signature()
    {
        static CodeSignature Of(double defect) => CodeSignature.Of(new EditedLocal(Edit.None, sites: 10_000, defect))!;

        Assert.That(Of(1.001).Matches(Of(1)), Is.False);
    }

    [Test]
    public void An_edit_that_matters_only_at_large_fields_does_not_resume()
    {
        using var folder = new TempFolder();
        Result Resume(string action, int rows) => Run(folder, Source(action), "--set", $"run.trajectories={rows}");

        Assert.That(Resume(Well, 3).Code, Is.Zero);
        Assert.That(Resume($"/* a remark */ {Well}", 4).Code, Is.Zero);
        Assert.That(Resume($"{Well} + 1e-9 * T.Pow(x[0], 12)", 5), Has.Property("Code").EqualTo(2).And.Property("Error").Contains("its code"));
    }

    [Test]
    public void A_run_without_a_signature_is_held_against_its_copy_of_the_source()
    {
        using var folder = new TempFolder();
        Run(folder, Source(Well), "--set", "run.trajectories=1");
        var run = new RunFolder(folder["out"]);
        RunRecord released = Checkpoints.FindRecord(run)! with { Signature = null };
        void Resume(string action) => released.CompareWithKeptSource(InputFile.Read(folder.Write("M.cs", Source(action))), run);

        Assert.That(() => Resume($"/* a remark */ {Well}"), Throws.Nothing);
        Assert.That(() => Resume($"{Well} + 1e-9 * T.Pow(x[0], 12)"), Throws.TypeOf<BadInputException>().With.Message.Contains("its code"));
    }

    [Test]
    public void Parameters_that_differ_in_case_or_are_Greek_have_keys_of_their_own()
    {
        using var folder = new TempFolder();
        string source = Source("(j + 10 * J + 100 * λ + 1000 * Δτ) * x[0] * x[0]", "double j, double J, double λ, double Δτ = 4", "j = 1\nλ = 3");

        Assert.That(Run(folder, source).Error, Does.Contain("model.J: is missing"));
        Assert.That(Run(folder, source, "--set", "model.J=2", "--set", "run.trajectories=2", "--set", "run.save_every=1").Code, Is.Zero);
        Assert.That(new Probe(InputFile.Read(folder["out/input.toml"]).Model).Value([1, 0]), Is.EqualTo(new Complex(4321, 0)));
        Assert.That(Latticewv("analyze", folder["out"]).Code, Is.Zero);
    }

    [Test]
    public void Whole_numbers_that_pass_for_fractions_get_a_warning()
    {
        using var folder = new TempFolder();
        string[] traps = ["1 / 2 * x[0]", "-(1 / n) * 3 * x[0]", "T.Pow(x[0], 3 / 2)", "Math.Sqrt(n / 2 + 1)", "(double)(n / 3)", "(n ^ 2) * x[0]"];
        string[] sound = ["1.0 / 2 * x[0]", "x[0] / 2", "4 / 2 * x[0]", "(int)(n / 2) * x[0]", "T.Pow(x[0], n / 2)", "(n / 2 > 1 ? 1 : 0)"];
        string source = Source(string.Join("\n+ ", [Well, .. traps, .. sound]), "int n = 4");
        int firstLine = source[..source.IndexOf(Well, StringComparison.Ordinal)].Count(letter => letter == '\n') + 2;

        string[] warnings = Run(folder, source, "--dry-run").Error.Split('\n', StringSplitOptions.RemoveEmptyEntries);

        Assert.That(warnings.Select(warning => warning.Split(':')[2]), Is.EqualTo(traps.Select((_, i) => $"{firstLine + i}")));
        Assert.That(warnings[0], Does.StartWith("warning: ").And.Contain("1 / 2 is a division of whole numbers, which C# rounds to 0."));
    }

    [TestCase("static T F<T>(T v) where T : unmanaged, IComplexNumber<T> => v * F(v);", "F(x[0])")]
    [TestCase("double A => 1 + B(); double B() { double C() => 2 * A; return 1 + C(); }", "A * x[0]")]
    public void An_endless_recursion_is_refused(string members, string action)
    {
        using var folder = new TempFolder();

        Result result = Run(folder, Source(action, members: members));

        Assert.That(result, Has.Property("Code").EqualTo(2).And.Property("Error").Contains("(M.cs, line 7)").And.Property("Error").Contains("recursion"));
    }

    [Test]
    public void An_endless_loop_is_refused()
    {
        using var folder = new TempFolder();
        string file = folder.Write("M.cs", Source("Spin() * x[0]", members: "static double Spin() { while (true) { } }"));

        Outcome outcome = Launch.Alone.With(FirstCall.Variable, "0.2").Run("run", file, "--output", folder["out"]);

        Assert.That(outcome, Has.Property("ExitCode").EqualTo(2).And.Property("Error").Contains("a loop that never ends"));
    }

    [Test]
    public void Work_space_beyond_the_stack_and_recursion_that_ends_both_work()
    {
        using var folder = new TempFolder();
        const string Members = "static int Sum(int n) => n == 0 ? 0 : n + Sum(n - 1); "
            + "static double Last(int n) { Span<double> all = stackalloc double[n]; all.Fill(2); return all[^1]; }";

        Model model = InputFile.Read(folder.Write("M.cs", Source("Sum(3) * Last(4_000_000) * Last(1) * x[0]", members: Members))).Model;

        Assert.That(new Probe(model).Value([1, 0]), Is.EqualTo(new Complex(24, 0)));
    }

    [Test]
    public void An_observable_may_not_repeat_any_column_of_a_new_run()
    {
        using var folder = new TempFolder();
        string[] taken = [.. MethodCatalogue.Columns.Where(column => column.EndsWith("_re", StringComparison.Ordinal)).Select(column => column[..^3])];
        void Plan(string name) => RunPlan.Make(new RunRequest(new RunInput(new Shaped([2], name), new Dictionary<string, string>(), new(), new(), null), folder["out"]));

        Assert.That(taken, Is.Not.Empty);
        Assert.That(() => Plan("identity"), Throws.Nothing);
        foreach (string name in taken)
        {
            Assert.That(() => Plan(name), Throws.TypeOf<BadInputException>().With.Message.StartsWith($"The observable {name} needs"));
        }
    }

    [Test]
    public void A_formula_may_be_deeper_than_the_stack_up_to_a_stated_limit()
    {
        Complex value = 0;
        var shortStack = new Thread(() => value = new Probe(new Series(terms: 1000, names: 1)).Value([0.5]), maxStackSize: 1 << 18);
        shortStack.Start();
        shortStack.Join();

        Assert.That(value.Real, Is.EqualTo(Math.Exp(0.5)).Within(1e-14));
        Assert.That(() => new Series(terms: 40_000, names: 1).Observables, Throws.TypeOf<BadInputException>().With.Message.Contains("too long"));
    }

    [Test]
    public void Thousands_of_named_terms_keep_their_sum_and_share_their_weights()
    {
        var model = new Series(terms: 1, names: 2000);

        Assert.That(new Probe(model).Value([0.5]).Real, Is.EqualTo(1.5 * 2000).Within(1e-9));
        Assert.That(model.TermCount, Is.EqualTo(256));
    }

    [Test]
    public void An_observable_that_is_constant_gains_no_noise_from_its_pole_term()
    {
        var free = new HubbardModel([2], slices: 8, beta: 2, hopping: 1, u: 0, mu: 0.7, alpha: 0);
        double[] levels = [-2, 2];

        Expectation density = new Simulation(free) { Chains = 1, Trajectories = 300, Warmup = 20 }.Run().Observables["density"];

        Assert.That(density.Value.Real, Is.EqualTo(levels.Sum(level => 1 / (1 + Math.Exp(2 * (level - 0.7))))).Within(1e-12));
    }

    [TestCase("/* [model]\n")]
    [TestCase("/*[model] # here\n")]
    [TestCase("// A licence.\n\n/* Set [model] below.\n[model]\n")]
    public void The_input_may_begin_on_the_first_line_or_after_a_licence(string opening)
    {
        string toml = EmbeddedInput.In($"{opening}n = 4\n*/ class M;")!;

        Assert.That(toml.Split('\n').Select(line => line.Split('#')[0].Trim())
            .TakeLast(3), Is.EqualTo(["[model]", "n = 4", ""]));
        Assert.That(toml.Count(letter => letter == '\n'), Is.EqualTo(opening.Count(letter => letter == '\n') + 1), "Lines keep their numbers.");
    }

    [Test]
    public void A_complex_number_may_be_written_as_other_programs_print_it(
        [Values("1−2i", "(1-2j)", "1.0 - 2.0im", "1 - 2*I", "1 – 2 I")] string text) =>
        Assert.That(ValueKinds.ComplexNumber(text, ""), Is.EqualTo(new Complex(1, -2)));

    [Test]
    public void A_complex_number_without_quotes_is_told_so([Values("1+2i", "2i", "(1-2j)", "0.5 - 1e-3i")] string text) => Assert.That(
        () => InputFile.Parse($"[model]\nname = 'one-link'\ngroup = 'su2'\nbeta = {text}"),
        Throws.TypeOf<BadInputException>().With.Message.Contains($"needs quotes: write \"{text}\""));

    private static string Source(string action, string parameters = "", string keys = "", string members = "") => $$"""
        /* A model.
        [model]
        {{keys}}
        */
        public sealed class M({{parameters}}) : LocalModel
        {
            {{members}}
            public override IReadOnlyList<int> Extents => [2];
            public override void Action<T>(Site<T> x, ActionTerms<T> action) => action.Add("all", {{action}});
            public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.Mean("x2", x[0] * x[0]);
        }
        """;

    private static Result Run(TempFolder folder, string source, params string[] options) =>
        Latticewv(["run", folder.Write("M.cs", source), "--output", folder["out"], .. Short, .. options]);

    private static Result Latticewv(params string[] arguments)
    {
        using StringWriter output = new(), error = new();
        return new Result(Program.Run(Program.Create(), arguments, output, error), error.ToString());
    }

    private static T Action<T>(Edit edit, T x, T y)
        where T : unmanaged, IComplexNumber<T>
    {
        T well = edit == Edit.Reworded ? (x * x * x * x - 8 * x * x + 16) / 8 : T.Pow(x * x - 4, 2) / 8;
        return well + T.Cosh(x - y) + edit switch
        {
            Edit.HighPower => 1e-15 * T.Pow(x, 16),
            Edit.SlightMass => 1e-6 * x * x,
            Edit.FarBump => T.Exp(-10 * T.Pow(x + 3, 2)),
            Edit.Phase => 1e-3 * T.I,
            _ => 0,
        };
    }

    private static T Observed<T>(Edit edit, T x)
        where T : unmanaged, IComplexNumber<T> => x * x + (edit == Edit.Observable ? 1e-12 * T.Pow(x, 10) : 0);

    private sealed record Result(int Code, string Error);

    private enum Edit
    {
        None,
        Reworded,
        HighPower,
        SlightMass,
        FarBump,
        Phase,
        Observable,
        Name,
        Extent,
    }

    // So many terms of the exponential in Horner's form, under each of so many names.
    private sealed class Series(int terms, int names) : LocalModel
    {
        public override IReadOnlyList<int> Extents => [1];

        public override void Action<T>(Site<T> x, ActionTerms<T> action)
        {
            T sum = Enumerable.Range(1, terms).Reverse().Aggregate(T.One, (rest, k) => 1 + rest * x[0] / k);
            Enumerable.Range(0, names).ToList().ForEach(name => action.Add($"{name}", sum));
        }

        public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.Mean("x", x[0]);
    }

    private sealed class EditedLocal(Edit edit, int sites = 2, double defect = 1) : LocalModel
    {
        public override IReadOnlyList<int> Extents => [edit == Edit.Extent ? sites + 1 : sites];

        public override void Action<T>(Site<T> x, ActionTerms<T> action) =>
            action.Add("all", x.Coupling(n => n[0] == 1 ? defect : 1) * UsersCodeTests.Action(edit, x[0], x.Forward(0)[0]));

        public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.Mean(edit == Edit.Name ? "b" : "a", Observed(edit, x[0]));
    }

    private sealed class EditedTaped(Edit edit) : AutoDiffModel
    {
        public override IReadOnlyList<int> Extents => [edit == Edit.Extent ? 3 : 2];

        public override IReadOnlyList<Observable> Observables => [new(edit == Edit.Name ? "b" : "a")];

        public override T Action<T>(ReadOnlySpan<T> z) => UsersCodeTests.Action(edit, z[0], z[1]);

        public override void Observe<T>(ReadOnlySpan<T> z, Span<T> values) => values[0] = Observed(edit, z[0]);
    }
}
