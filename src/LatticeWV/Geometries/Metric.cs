using MathNet.Numerics;

namespace LatticeWV.Geometries;

/// <summary>
/// A constant metric ⟨a, b⟩ = Re a† A⁻¹ b, in which the flow is ż = A conj ∂S. Here A = L², and L is a polynomial in
/// u = Σ w_μ cos k_μ. With A near the inverse Hessian, all modes flow at about one rate (compare arXiv:2404.16589).
/// </summary>
/// <param name="Root">The coefficients of 1, u, u² and so on in L.</param>
/// <param name="Weights">The w_μ, up to a factor. Null if they are equal.</param>
internal sealed record Metric(IReadOnlyList<double> Root, IReadOnlyList<double>? Weights = null)
{
    public const int HighestDegree = 12;

    // A polynomial of the highest degree is well resolved by so many values.
    private const int Intervals = 256;

    public static Metric Identity { get; } = new([1]);

    public bool IsIdentity => Root is [1];

    /// <summary>The coefficients of A.</summary>
    public double[] Square => (new Polynomial(Root) * new Polynomial(Root)).Coefficients;

    /// <summary>Whether L stays above zero for every momentum.</summary>
    public bool IsPositive => Enumerable.Range(0, Intervals + 1).All(i => RootAt(2.0 * i / Intervals - 1) > 0);

    /// <summary>L at a value of u. The zero mode has u = 1.</summary>
    public double RootAt(double u) => Polynomial.Evaluate(u, [.. Root]);

    /// <summary>The w_μ, which add up to 1.</summary>
    public double[] Shares(int directions) =>
        Weights is null ? [.. Enumerable.Repeat(1.0 / directions, directions)] : [.. Weights.Select(weight => weight / Weights.Sum())];
}
