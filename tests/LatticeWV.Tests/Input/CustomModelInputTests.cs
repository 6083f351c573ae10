using LatticeWV.Models;
using LatticeWV.Runs.Input;
using LatticeWV.Tests.Models;

namespace LatticeWV.Tests.Input;

/// <summary>Loads the models of this very assembly.</summary>
[Parallelizable]
internal sealed class CustomModelInputTests
{
    private static readonly string Head = $"[model]\nassembly = '{typeof(HandWritten).Assembly.Location}'\n";

    [Test]
    public void Parameters_come_from_the_input_or_their_defaults()
    {
        RunInput input = InputFile.Parse(Head + "name = 'hand-written'\nsites = 5\nfault = 'conjugated-hessian'");

        Assert.That(input.Model, Is.TypeOf<HandWritten>().With.Property("Extents").EqualTo(new[] { 5 }));
        Assert.That(input.ModelKeys["field"], Is.EqualTo("1.0"));
        Assert.That(InputFile.Parse(InputFile.Write(input)).ModelKeys, Is.EqualTo(input.ModelKeys));
    }

    [Test]
    public void Lists_and_defaults_that_toml_cannot_hold_read_back()
    {
        RunInput input = InputFile.Parse(Head + "name = 'Shaped'\nextents = [2, 3]\nsecond_name = 'y'");

        Assert.That(InputFile.Parse(InputFile.Write(input)).Model.Extents, Is.EqualTo([2, 3]));
    }

    [Test]
    public void The_fingerprint_changes_with_the_physics_alone()
    {
        Model[] others = [new HandWritten(field: 1.0001), new HandWritten(fault: Fault.ModulusObservable)];

        Assert.That(ModelRules.Fingerprint(new HandWritten()), Is.EqualTo(ModelRules.Fingerprint(new HandWritten())));
        Assert.That(others.Select(ModelRules.Fingerprint), Has.None.EqualTo(ModelRules.Fingerprint(new HandWritten())));
    }

    [TestCase("", "must name one of the assembly's models: ")]
    [TestCase(
        "name = 'DefinedStephanov'\nn = 2\nmass = 1",
        "model.mu: is missing: LatticeWV.Tests.Models.DefinedStephanov takes n, mass, mu")]
    [TestCase("name = 'HandWritten'\nfeild = 2", ":4: model.feild: unknown key; the nearest valid key is model.field")]
    [TestCase("name = 'HandWritten'\nsites = 2.5", ":4: model.sites: must be a whole number")]
    [TestCase("name = 'HandWritten'\nfault = 'throws'", "cannot be used: IndexOutOfRangeException")]
    [TestCase("name = 'HandWritten'\n[parallel]\ngrid = [3]", "this model cannot be decomposed")]
    [TestCase(
        "name = 'Shaped'\nextents = [2]\ncutoff = -1",
        ":5: model.cutoff: LatticeWV.Tests.Input.Shaped cannot be used: it must be positive")]
    [TestCase("name = 'Shaped'\nextents = [0]", "its Extents must be")]
    [TestCase("name = 'Shaped'\nextents = [100000, 100000]", "it is too large")]
    [TestCase("name = 'Shaped'\nextents = [2]\nsecond_name = 'x'", "two observables are called x")]
    [TestCase("name = 'Shaped'\nextents = [2]\nsecond_name = 'a,b'", "needs a name of ASCII letters")]
    [TestCase("name = 'Shaped'\nextents = [2]\nsecond_name = 'weight'", "cannot be called weight")]
    [TestCase("name = 'Shaped'\nextents = [2]\nsecond_name = 'rung_weight'", "cannot be called rung_weight")]
    public void A_model_that_cannot_be_used_is_refused_with_the_cause(string keys, string cause) =>
        Assert.That(() => InputFile.Parse(Head + keys), Throws.TypeOf<BadInputException>().With.Message.Contains(cause));

    [TestCase("absent.dll", "build the model first")]
    [TestCase("LatticeWV.Tests.deps.json", "is not a .NET assembly")]
    [TestCase("Tomlyn.dll", "has no public class derived from LocalModel, AutoDiffModel or KernelModel")]
    public void A_file_without_models_is_refused_with_the_cause(string file, string cause) =>
        Assert.That(
            () => InputFile.Parse($"[model]\nassembly = '{Path.Join(AppContext.BaseDirectory, file)}'\nmass = 1"),
            Throws.TypeOf<BadInputException>().With.Message.Contains(cause).And.Message.Not.Contains("\n"));
}

public sealed class Shaped(int[] extents, string secondName = "y", double cutoff = double.PositiveInfinity) : AutoDiffModel
{
    public override IReadOnlyList<int> Extents { get; } =
        cutoff > 0 ? extents : throw new ArgumentException("it must be positive", nameof(cutoff));

    public override IReadOnlyList<Observable> Observables => [new("x"), new(secondName)];

    public override T Action<T>(ReadOnlySpan<T> z) => z[0] * z[0];

    public override void Observe<T>(ReadOnlySpan<T> z, Span<T> values) => z[..2].CopyTo(values);
}
