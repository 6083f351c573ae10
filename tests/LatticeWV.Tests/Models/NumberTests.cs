using LatticeWV.Models;
using LatticeWV.Models.AutoDiff;

namespace LatticeWV.Tests.Models;

/// <summary>The functions of a model's numbers against those of <see cref="Complex"/>, on the tape and in generated code.</summary>
[Parallelizable]
internal sealed class NumberTests
{
    private static readonly Complex[] Arguments = [new(0.3, -0.4), new(-2, 0.1), new(1e-9, 0.9), new(12345.678, 30), new(-300, -7)];

    [TestCaseSource(nameof(Arguments))]
    public void They_agree(Complex z)
    {
        Complex[] expected =
        [
            Complex.Sin(z), Complex.Cos(z), Complex.Exp(Complex.ImaginaryOne * z), Complex.Log(z), Complex.Sqrt(z), 1 / z, Complex.Tan(z),
            Complex.Tanh(Complex.ImaginaryOne * z), Complex.Atan(z), Complex.Pow(z, -1.5), z * z * z, new Complex(1, 1),
        ];

        Assert.That(Probe.Distance([.. Functions<PlainNumber>(z).Select(value => value.Value)], expected), Is.LessThan(1e-14));
        Assert.That(Probe.Distance(new Probe(new OneSite()).Observe([z]), expected), Is.LessThan(1e-14));
    }

    [Test]
    public void Generated_code_overflows_to_no_finite_number([Values(720, -720, 1e5, -1e300, double.NaN)] double imaginary)
    {
        Complex[] values = new Probe(new OneSite()).Observe([new Complex(0.5, imaginary)]);

        Assert.That(values[..2].Select(Complex.IsFinite), Is.All.False, "sin z and cos z");
        Assert.That(imaginary > 0 ? values[2].Magnitude < 1e-300 : !Complex.IsFinite(values[2]), "exp iz");
    }

    private static T[] Functions<T>(T z)
        where T : unmanaged, IComplexNumber<T> =>
    [
        T.Sin(z), T.Cos(z), T.Exp(T.I * z), T.Log(z), T.Sqrt(z), 1 / z, T.Tan(z),
        T.Tanh(T.I * z), T.Atan(z), T.Pow(z, -1.5), T.Pow(z, 3.0), T.Zero + T.One + T.I,
    ];

    private sealed class OneSite : LocalModel
    {
        public override IReadOnlyList<int> Extents => [1];

        public override void Action<T>(Site<T> x, ActionTerms<T> action) => action.Add("square", x[0] * x[0]);

        public override void Observe<T>(Site<T> x, Measurements<T> measure)
        {
            foreach ((int i, T value) in Functions(x[0]).Index())
            {
                measure.Mean($"f{i}", value);
            }
        }
    }
}
