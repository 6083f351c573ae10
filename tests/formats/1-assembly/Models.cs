// Two ways to write S = x²/2 − i source x for release 1.0.0, which gives ⟨x⟩ = i source. Never change them.
// They use names that later releases have taken: the key source, and the member IsAngle.
using LatticeWV.Models;

public sealed class Taped(double source) : AutoDiffModel
{
    public override IReadOnlyList<int> Extents => [1];
    public override IReadOnlyList<Observable> Observables => [new("x", IsReal: false)];
    public override bool IsEntire => true;

    public bool IsAngle(int component) => throw new NotSupportedException();

    public override T Action<T>(ReadOnlySpan<T> z)
    {
        Span<T> matrix = [2.0];
        return T.Pow(z[0], 2) / 2 - new Complex(0, source) * z[0] + LogDeterminant(matrix);
    }

    public override void Observe<T>(ReadOnlySpan<T> z, Span<T> values) => values[0] = z[0];
}

public sealed class ByHand(double source) : KernelModel
{
    public override IReadOnlyList<int> Extents => [1];
    public override IReadOnlyList<Observable> Observables => [new("x", IsReal: false)];
    public override bool IsEntire => true;

    public override Complex Action(ReadOnlySpan<Complex> z) => new Taped(source).Action<Own>([z[0]]).Value;
    public override void Gradient(ReadOnlySpan<Complex> z, Span<Complex> gradient) => gradient[0] = z[0] - new Complex(0, source);
    public override void HessianTimes(ReadOnlySpan<Complex> z, ReadOnlySpan<Complex> v, Span<Complex> product) => product[0] = v[0];
    public override void Observe(ReadOnlySpan<Complex> z, Span<Complex> values) => values[0] = z[0];
}

public readonly record struct Own(Complex Value) : IComplexNumber<Own>
{
    public static implicit operator Own(double constant) => new(constant);
    public static implicit operator Own(Complex constant) => new(constant);
    public static Own operator +(Own a, Own b) => a.Value + b.Value;
    public static Own operator -(Own a, Own b) => a.Value - b.Value;
    public static Own operator -(Own a) => -a.Value;
    public static Own operator *(Own a, Own b) => a.Value * b.Value;
    public static Own operator /(Own a, Own b) => a.Value / b.Value;
    public static Own Pow(Own z, int power) => Complex.Pow(z.Value, power);
    public static Own Sqrt(Own z) => Complex.Sqrt(z.Value);
    public static Own Exp(Own z) => Complex.Exp(z.Value);
    public static Own Log(Own z) => Complex.Log(z.Value);
    public static Own Sin(Own z) => Complex.Sin(z.Value);
    public static Own Cos(Own z) => Complex.Cos(z.Value);
    public static Own Sinh(Own z) => Complex.Sinh(z.Value);
    public static Own Cosh(Own z) => Complex.Cosh(z.Value);
}
