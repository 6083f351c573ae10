using LatticeWV.Models;

namespace LatticeWV.Methods.Pullback;

/// <summary>
/// Any smooth map is exact, so the flow need not follow S = Σ S_k. It follows Σ w_k(t) S_k, and can then cancel the phase of det E,
/// which the gradient flow cannot. Each w_k is linear in t between its values at the start, the middle and the end of the flow.
/// </summary>
/// <param name="Factors">Those values, time after time. Their imaginary parts may follow in the same order. Empty if all are 1.</param>
internal sealed record Guide(IReadOnlyList<double> Factors)
{
    public const int Times = 3;

    public static Guide None { get; } = new([]);

    public bool IsNone => Factors is [];

    public static int CountFor(Model model) => Times * model.TermCount * (model.HasComplexGuide ? 2 : 1);

    /// <summary>The same flow with every factor written out.</summary>
    public Guide SpelledOut(Model model) =>
        IsNone ? new([.. Enumerable.Range(0, CountFor(model)).Select(i => i < Times * model.TermCount ? 1.0 : 0)]) : this;

    /// <summary>The w_k after a part of the flow, from 0 to 1. Null if there is no guide.</summary>
    public Complex[]? At(double part, int terms)
    {
        int before = Math.Min((int)(part * (Times - 1)), Times - 2);
        double beyond = part * (Times - 1) - before;
        double Between(int first) => double.Lerp(Factors.ElementAtOrDefault(first), Factors.ElementAtOrDefault(first + terms), beyond);
        Complex Factor(int first) => new(Between(first), Between(first + Times * terms));
        return IsNone ? null : [.. Enumerable.Range(before * terms, terms).Select(Factor)];
    }
}
