using LatticeWV.Checking;
using LatticeWV.Models;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Models.Stephanov;
using LatticeWV.Models.Thirring;
using LatticeWV.Sampling;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Models;

[Parallelizable]
internal sealed class CheckTests
{
    private static readonly TestCaseData[] Sound =
    [
        Case("scalar 6", new ComplexScalarModel([6], 1, 1, 0.5)),
        Case("scalar 8x8", new ComplexScalarModel([8, 8], 0.1, 1, 1)),
        Case("scalar 3x2x2x2", new ComplexScalarModel([3, 2, 2, 2], 1, 1, 1.3)),
        Case("free scalar", new ComplexScalarModel([4, 3], 1, 0, 0.5)),
        Case("thirring", new ThirringModel(8, 1, 0.5, 1.3)),
        Case("stephanov", new StephanovModel(4, 0.004, 0.6)),
        Case("automatic", new DefinedThirring(4, 1, 0.5, 1)),
        Case("hand-written", new HandWritten()),
    ];

    [TestCaseSource(nameof(Sound))]
    public void A_sound_model_passes_on_both_manifolds(Model model)
    {
        Finding[] findings = [.. ModelCheck.Run(model, new SamplerWishes(), seed: 1)];

        Assert.That(findings.Where(finding => !finding.Passed), Is.Empty);
        Assert.That(findings.Select(finding => finding.Name), Is.SupersetOf(["gradient", "flow", "surface energy", "worldvolume energy"]));
    }

    [Test]
    public void Every_solver_passes([Values] Solver solver) =>
        Assert.That(ModelCheck.Run(new ComplexScalarModel([4, 3], 0.1, 1, 1), new SamplerWishes { Solver = solver }, seed: 2).Select(finding => finding.Advice), Is.All.Null);

    [Test]
    public void A_real_action_passes_without_a_worldvolume()
    {
        Finding[] findings = [.. ((Model[])[new ThirringModel(4, 1, 0.5, 0), new HandWritten(field: 0)]).SelectMany(model => ModelCheck.Run(model, new SamplerWishes(), seed: 1))];

        Assert.That(findings.Select(finding => finding.Advice), Is.All.Null);
        Assert.That(findings.Select(finding => finding.Name), Has.Some.EqualTo("real action").And.None.StartsWith("worldvolume"));
    }

    [TestCase(Fault.Gradient, "gradient")]
    [TestCase(Fault.Hessian, "Hessian")]
    [TestCase(Fault.ConjugatedHessian, "Hessian")]
    [TestCase(Fault.Modulus, "holomorphic action")]
    [TestCase(Fault.ModulusObservable, "holomorphic observables")]
    [TestCase(Fault.ClaimsToBeReal, "real action")]
    public void The_first_failure_names_the_fault(Fault fault, string test) => Assert.That(FirstFailure(new HandWritten(fault: fault)), Is.EqualTo(test));

    [Test]
    public void Numbers_that_bypass_automatic_differentiation_are_caught()
    {
        Assert.That(FirstFailure(new Bypassing(conjugate: true)), Is.EqualTo("holomorphic action"));
        Assert.That(FirstFailure(new Bypassing(conjugate: false)), Is.EqualTo("gradient"));
    }

    [Test]
    public void Work_space_that_threads_share_is_caught() => Assert.That(ThreadCheck.Run(new SharingWorkSpace()).Passed, Is.False);

    [Test]
    public void The_tests_of_the_sampler_see_a_wrong_hessian_too()
    {
        var point = new TrialPoint(new HandWritten(fault: Fault.Hessian), new SamplerWishes(), seed: 1);

        Assert.That(FlowChecks.Run(point).Where(finding => !finding.Passed).Select(finding => finding.Name), Does.Contain("Jacobian"));
    }

    [Test]
    public void The_test_of_the_energy_sees_a_wrong_force()
    {
        var point = new TrialPoint(new HandWritten(fault: Fault.Modulus, field: 3), new SamplerWishes(), seed: 1);

        Assert.That(ManifoldChecks.Run(point).Where(finding => !finding.Passed).Select(finding => finding.Name), Does.Contain("surface energy"));
    }

    [TestCase("none", 0, "All tests passed.")]
    [TestCase("hessian", 3, "1 test failed. Start with the first, Hessian:")]
    public void The_program_exits_3_on_a_problem(string fault, int exitCode, string verdict)
    {
        using var folder = new TempFolder();
        string input = folder.Write("input.toml", $"[model]\nassembly = '{typeof(HandWritten).Assembly.Location}'\nname = 'HandWritten'");

        Assert.That(Launch.Alone.Run("check", input, "--set", $"model.fault={fault}").Exited(exitCode).Output, Does.Contain(verdict));
    }

    [Test]
    public void A_lattice_too_large_for_one_process_is_refused() =>
        Assert.That(Launch.Alone.Run("check", Checkout.PathOf("examples/scalar-8x8.toml"), "--set", "model.extents=[999,999,999,999]").Exited(2).Error, Does.Contain("too large to check"));

    private static string FirstFailure(Model model) => ModelCheck.Run(model, new SamplerWishes(), seed: 1).First(finding => !finding.Passed).Name;

    private static TestCaseData Case(string name, Model model) => new TestCaseData(model).SetArgDisplayNames(name);

    private sealed class Bypassing(bool conjugate) : AutoDiffModel
    {
        public override IReadOnlyList<int> Extents => [1];

        public override IReadOnlyList<Observable> Observables => [new("z")];

        public override T Action<T>(ReadOnlySpan<T> z) => z[0] * (conjugate ? Complex.Conjugate(z[0].Value) : z[0].Value);

        public override void Observe<T>(ReadOnlySpan<T> z, Span<T> values) => values[0] = z[0];
    }

    private sealed class SharingWorkSpace : AutoDiffModel
    {
        private Complex _first;

        public override IReadOnlyList<int> Extents => [1000];

        public override IReadOnlyList<Observable> Observables => [new("z")];

        public override T Action<T>(ReadOnlySpan<T> z) => z[0] * z[0];

        public override void Observe<T>(ReadOnlySpan<T> z, Span<T> values)
        {
            _first = z[0].Value;
            Thread.Sleep(2);
            values[0] = _first;
        }
    }
}
