using LatticeWV.Models;
using LatticeWV.Models.AutoDiff;

namespace LatticeWV.Validation.Traps;

/// <summary>
/// S = −depth x²/2 + x⁴/4 + (tilt + i field) x for the first variable, and (x − i shift)²/2 for all others.
/// A shallow pair of wells is split by the flow that the others need, and a deep pair is split on the real surface too.
/// </summary>
public sealed class DoubleWell(int[] extents, double depth, double tilt, double field, double shift = 0.6) : OneVariableThatMatters
{
    public bool AvoidsRealSurface { get; init; }

    public override bool NeedsFlow => AvoidsRealSurface;

    public override IReadOnlyList<int> Extents => extents;

    public override bool IsEntire => true;

    public override T Action<T>(ReadOnlySpan<T> z)
    {
        T action = First(z[0]);
        foreach (T x in z[1..])
        {
            action += T.Pow(x - new Complex(0, shift), 2) / 2;
        }

        return action;
    }

    protected override Complex FirstWeight(double x) => Complex.Exp(-First<PlainNumber>(x).Value);

    private T First<T>(T x)
        where T : unmanaged, IComplexNumber<T> => -depth / 2 * x * x + T.Pow(x, 4) / 4 + new Complex(tilt, field) * x;
}

/// <summary>S = x²/2 − power ln(x + i distance): a zero close to the real axis, which the flow runs into at once.</summary>
public sealed class NearZero(int power, double distance) : OneVariableThatMatters
{
    public override IReadOnlyList<int> Extents => [1];

    public override T Action<T>(ReadOnlySpan<T> z) => z[0] * z[0] / 2 - power * T.Log(z[0] + new Complex(0, distance));

    protected override Complex FirstWeight(double x) => Math.Exp(-x * x / 2) * Complex.Pow(new Complex(x, distance), power);
}

/// <summary>S = Σ (x − i shift)²/2, with one thimble and an average phase of exp(−N shift²/2) on the real surface.</summary>
public sealed class ShiftedGaussian(int variables, double shift) : OneVariableThatMatters
{
    public override IReadOnlyList<int> Extents => [variables];

    public override bool IsEntire => true;

    public override T Action<T>(ReadOnlySpan<T> z)
    {
        T action = 0;
        foreach (T x in z)
        {
            action += T.Pow(x - new Complex(0, shift), 2) / 2;
        }

        return action;
    }

    protected override Complex FirstWeight(double x) => Complex.Exp(-Complex.Pow(new Complex(x, -shift), 2) / 2);
}

/// <summary>A model whose weight has a factor for the first variable alone, so that quadrature gives its observables.</summary>
public abstract class OneVariableThatMatters : AutoDiffModel
{
    public override IReadOnlyList<Observable> Observables => [new("x", IsReal: false), new("x2", IsReal: false)];

    /// <summary>⟨x^power⟩ by the trapezoid rule, which is exact to rounding for such integrands.</summary>
    public Complex Moment(int power)
    {
        double[] nodes = MathNet.Numerics.Generate.LinearSpaced(2401, -12, 12);
        Complex Integral(int exponent) => nodes.Aggregate(Complex.Zero, (sum, x) => sum + Math.Pow(x, exponent) * FirstWeight(x));
        return Integral(power) / Integral(0);
    }

    public override void Observe<T>(ReadOnlySpan<T> z, Span<T> values) => (values[0], values[1]) = (z[0], z[0] * z[0]);

    protected abstract Complex FirstWeight(double x);
}
