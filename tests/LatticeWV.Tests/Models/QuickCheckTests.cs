using LatticeWV.Checking;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tests.Processes;
using LatticeWV.Validation.Traps;

namespace LatticeWV.Tests.Models;

[Parallelizable]
internal sealed class QuickCheckTests
{
    [TestCase(Slip.Modulus, "The observable second is not holomorphic")]
    [TestCase(Slip.Sign, "The observable second is not holomorphic")]
    [TestCase(Slip.Unset, "The observable second is never set")]
    [TestCase(Slip.ConjugateInAction, "The action is not holomorphic")]
    [TestCase(Slip.WrongSign, "The integral diverges")]
    [TestCase(Slip.FalseVacuum, "The integral diverges")]
    [TestCase(Slip.OddPower, "The integral diverges")]
    [TestCase(Slip.Exponential, "The integral diverges")]
    [TestCase(Slip.OneUnstableVariable, "The integral diverges")]
    public void A_mistake_is_named(Slip slip, string cause) =>
        Assert.That(QuickCheck.Refusal(new Slipping(slip), Method.Auto), Does.StartWith(cause));

    [Test]
    public void Wrong_derivatives_are_named()
    {
        Assert.That(QuickCheck.Refusal(new HandWritten(fault: Fault.ConjugatedHessian), Method.WvHmc), Does.StartWith("The Hessian"));
        Assert.That(QuickCheck.Refusal(new HandWritten(fault: Fault.Modulus), Method.WvHmc), Does.StartWith("The action is not"));
    }

    [Test]
    public void Reweighting_needs_no_holomorphy([Values(Slip.Modulus, Slip.Sign)] Slip slip) =>
        Assert.That(QuickCheck.Refusal(new Slipping(slip), Method.Reweighting), Is.Null);

    [Test]
    public void Awkward_models_that_are_sound_pass([Values] Quirk quirk, [Values(1, 40)] int variables) =>
        Assert.That(QuickCheck.Refusal(new Quirky(quirk, variables), Method.Auto), Is.Null);

    [Test]
    public void Ordinary_models_pass()
    {
        Model[] models =
        [
            new HandWritten(), new DefinedThirring(4, 1, 0.5, 1), new DefinedStephanov(2, 0.004, 0.6), new NearZero(4, 0.1),
            new DoubleWell([6, 6], 2, 0.1, 0.2), new ShiftedGaussian(10_000, 1),
        ];
        Assert.That(models.Select(model => QuickCheck.Refusal(model, Method.Auto)), Is.All.Null);
    }

    [TestCase("modulus", 2, "The observable second is not holomorphic")]
    [TestCase("throws-far-out", 1, @"InvalidOperationException in Slipping\.Observe \(QuickCheckTests\.cs, line \d+\): too far")]
    [TestCase("throws", 2, @"IndexOutOfRangeException in Slipping\.Observe \(QuickCheckTests\.cs, line \d+\)")]
    public void A_run_names_the_fault_and_makes_no_folder(string slip, int exitCode, string cause)
    {
        using var folder = new TempFolder();
        string keys = $"assembly = '{typeof(Slipping).Assembly.Location}'\nname = 'Slipping'\nslip = '{slip}'";
        string input = folder.Write("input.toml", $"[model]\n{keys}");

        Assert.That(Launch.Alone.Run("run", input, "--output", folder["out"]).Exited(exitCode).Error, Does.Match(cause));
        Assert.That(folder["out"], Does.Not.Exist);
    }

    internal enum Quirk
    {
        Angles,
        Fresnel,
        Narrow,
        Wide,
        FarWell,
        Overflow,
        FastOscillation,
        SinglePrecision,
        Root,
    }

    private sealed class Quirky(Quirk quirk, int variables) : AutoDiffModel
    {
        public override IReadOnlyList<int> Extents => [variables];

        public override IReadOnlyList<Observable> Observables => [new("sum"), new("zero"), new("one")];

        public override T Action<T>(ReadOnlySpan<T> z)
        {
            T action = 0;
            foreach (T x in z)
            {
                action += quirk switch
                {
                    Quirk.Angles => -50 * T.Cos(x - z[0] - Complex.ImaginaryOne) - 50 * T.Cos(x),
                    Quirk.Fresnel => Complex.ImaginaryOne * (x * x + T.Pow(x, 3)),
                    Quirk.Narrow => 1e16 * x * x + 1e32 * T.Pow(x, 4),
                    Quirk.Wide => 1e-16 * x * x + 1e6,
                    Quirk.FarWell => -x * x + 1e-14 * T.Pow(x, 4),
                    Quirk.Overflow => 1e-3 * x * x - T.Log(T.Cosh(x)),
                    Quirk.FastOscillation => x * x + 1e-3 * T.Cos(300 * x),
                    Quirk.SinglePrecision => x * x + 1e9 - 1e9,
                    _ => T.Sqrt(1 + x * x),
                };
            }

            return action;
        }

        public override void Observe<T>(ReadOnlySpan<T> z, Span<T> values)
        {
            values[0] += z[0];
            values[1] = 0;
            values[2] = T.Pow(T.Sin(z[0]), 2) + T.Pow(T.Cos(z[0]), 2);
        }
    }
}

/// <summary>What can be wrong with <see cref="Slipping"/>.</summary>
public enum Slip
{
    Modulus,
    Sign,
    Unset,
    ConjugateInAction,
    WrongSign,
    FalseVacuum,
    OddPower,
    Exponential,
    OneUnstableVariable,
    Throws,
    ThrowsFarOut,
}

/// <summary>A newcomer's mistakes, in the first of twenty variables.</summary>
public sealed class Slipping(Slip slip) : AutoDiffModel
{
    public override IReadOnlyList<int> Extents => [20];

    public override IReadOnlyList<Observable> Observables => [new("first"), new("second")];

    public override T Action<T>(ReadOnlySpan<T> z)
    {
        T x = z[0], action = slip switch
        {
            Slip.ConjugateInAction => x * Complex.Conjugate(x.Value),
            Slip.WrongSign => -x * x - T.Pow(x, 4),
            Slip.FalseVacuum => x * x - 1e-4 * T.Pow(x, 4),
            Slip.OddPower => x * x + T.Pow(x, 3),
            Slip.Exponential => x * x - T.Exp(x),
            Slip.OneUnstableVariable => -0.1 * x * x,
            _ => new Complex(-1, 4) / 2 * x * x + T.Pow(x, 4) / 2,
        };
        foreach (T other in z[1..])
        {
            action += other * other;
        }

        return action;
    }

    public override void Observe<T>(ReadOnlySpan<T> z, Span<T> values)
    {
        values[0] = z[slip == Slip.Throws ? z.Length : 0];
        if (slip != Slip.Unset)
        {
            values[1] = slip switch
            {
                Slip.Modulus => z[0].Value * Complex.Conjugate(z[0].Value),
                Slip.Sign => (T)(double)Math.Sign(z[0].Value.Real),
                Slip.ThrowsFarOut when z[0].Value.Real > 0.5 => throw new InvalidOperationException("too far"),
                _ => z[0] * z[0],
            };
        }
    }
}
