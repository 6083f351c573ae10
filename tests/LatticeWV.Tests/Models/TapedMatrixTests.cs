using LatticeWV.Models;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<System.Numerics.Complex>;

namespace LatticeWV.Tests.Models;

/// <summary>The inverse and the derivative by a parameter, in models that see the whole configuration.</summary>
[Parallelizable]
internal sealed class TapedMatrixTests
{
    [Test]
    public void Observables_get_the_inverse_and_the_slope([Values(1, 2, 3, 7)] int order, [Values(0, 0.4)] double mass)
    {
        var probe = new Probe(new Resolvent(order, mass));
        Complex[] z = probe.Random(order, size: 1);
        Matrix g = (Matrix.Build.DenseOfRowMajor(order, order, z) + mass * Matrix.Build.DenseIdentity(order)).Inverse();

        // S = Σ z² + G_0,n−1 − ln det(z + m), and ∂G/∂m = −G².
        Complex[] expected = [g[order - 1, 0], ((g * g)[0, order - 1] + g.Trace()) / order];
        Assert.That(Probe.Distance(probe.Observe(z), expected), Is.LessThan(1e-11));
    }

    [Test]
    public void An_action_differentiates_through_the_inverse([Values(2, 5)] int order)
    {
        const double Step = 1e-5;
        var probe = new Probe(new Resolvent(order, 0.4));
        Complex[] z = probe.Random(1, size: 1), v = probe.Random(2);
        Complex[] ahead = [.. z.Zip(v, (a, b) => a + Step * b)], behind = [.. z.Zip(v, (a, b) => a - Step * b)];
        Complex slope = probe.Gradient(z).Zip(v, Complex.Multiply).Aggregate(Complex.Add);
        Complex[] change = [.. probe.Gradient(ahead).Zip(probe.Gradient(behind), (a, b) => (a - b) / (2 * Step))];

        Assert.That(Probe.Distance([slope], [(probe.Value(ahead) - probe.Value(behind)) / (2 * Step)]), Is.LessThan(1e-7));
        Assert.That(Probe.Distance(probe.HessianTimes(z, v), change), Is.LessThan(1e-7));
    }

    [Test]
    public void A_singular_matrix_has_no_finite_inverse([Values(2, 5)] int order) =>
        Assert.That(new Probe(new Resolvent(order, 0)).Observe([.. Enumerable.Repeat(Complex.One, order * order)]).Any(Complex.IsFinite), Is.False);

    [Test]
    public void An_unknown_parameter_is_named() => Assert.That(
        () => ModelRules.Problem(new Resolvent(2, 1, "mu")), Throws.ArgumentException.With.Message.Contain("Parameter<T>(\"mu\", value)"));

    [Test]
    public void The_stated_cost_follows_the_tape() =>
        Assert.That(new DefinedThirring(64, 1, 1, 1).SweepCost / new DefinedThirring(32, 1, 1, 1).SweepCost, Is.InRange(2, 4));

    [Test]
    public void A_model_with_its_own_derivatives_gets_the_slope_too([Values(0, 1e-6, 0.4, 30)] double mass)
    {
        Complex[] z = [new(-0.7, 1e-9), new(0.2, 0.5), 1.5];
        Complex expected = z.Select(x => 1 / (x + mass) - 2 * mass * x).Aggregate(Complex.Add) / 3;

        Assert.That(Probe.Distance(new Probe(new Logarithms(mass)).Observe(z), [expected]), Is.LessThan(1e-8));
    }

    // S = Σ [m² z − ln(z + m)].
    private sealed class Logarithms(double mass) : KernelModel
    {
        public override IReadOnlyList<int> Extents => [3];

        public override IReadOnlyList<Observable> Observables => [new("slope")];

        public override Complex Action(ReadOnlySpan<Complex> z)
        {
            Complex m = Parameter("mass", mass);
            return z.ToArray().Select(x => m * m * x - Complex.Log(x + m)).Aggregate(Complex.Add);
        }

        public override void Gradient(ReadOnlySpan<Complex> z, Span<Complex> gradient) => throw new NotSupportedException();

        public override void HessianTimes(ReadOnlySpan<Complex> z, ReadOnlySpan<Complex> v, Span<Complex> product) =>
            throw new NotSupportedException();

        public override void Observe(ReadOnlySpan<Complex> z, Span<Complex> values) => values[0] = Derivative(z, "mass");
    }

    private sealed class Resolvent(int order, double mass, string measured = "mass") : AutoDiffModel
    {
        public override IReadOnlyList<int> Extents => [order];

        public override int Components => order;

        public override IReadOnlyList<Observable> Observables => [new("corner"), new("slope")];

        public override T Action<T>(ReadOnlySpan<T> z)
        {
            T squares = z.ToArray().Aggregate(T.Zero, (sum, x) => sum + x * x);
            return squares + Inverse(z)[order - 1] - LogDeterminant<T>(Shifted(z));
        }

        public override void Observe<T>(ReadOnlySpan<T> z, Span<T> values) =>
            (values[0], values[1]) = (Inverse(z)[^order], Derivative(z, measured));

        private T[] Shifted<T>(ReadOnlySpan<T> z)
            where T : unmanaged, IComplexNumber<T> =>
            [.. z.ToArray().Select((x, i) => i % (order + 1) == 0 ? x + Parameter<T>("mass", mass) : x)];

        private T[] Inverse<T>(ReadOnlySpan<T> z)
            where T : unmanaged, IComplexNumber<T>
        {
            T[] matrix = Shifted(z);
            Invert<T>(matrix);
            return matrix;
        }
    }
}
