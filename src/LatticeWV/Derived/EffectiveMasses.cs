using LatticeWV.Analysis;

namespace LatticeWV.Derived;

/// <summary>
/// The effective masses of a real correlator C, by separation τ. One is unknown where noise rules it, or C has no such form.
/// </summary>
/// <param name="Name">The correlator's observables are NAME_0, NAME_1 and so on.</param>
/// <param name="Cosh">acosh[(C(τ−1) + C(τ+1))/2C(τ)], which is m for any sum of exp(−mτ) and exp(mτ), as periodic time gives.</param>
/// <param name="Log">ln[C(τ)/C(τ+1)], which is m for exp(−mτ) alone.</param>
internal sealed record EffectiveMasses(string Name, IReadOnlyList<Estimate> Cosh, IReadOnlyList<Estimate> Log)
{
    private const int FewestSeparations = 3;
    private const string First = "_0";

    public bool IsAnyKnown => Enumerable.Range(0, Cosh.Count).Any(IsKnownAt);

    public bool IsKnownAt(int tau) => double.IsFinite(Cosh[tau].Value) || double.IsFinite(Log[tau].Value);

    public static EffectiveMasses[] Of(Summary summary)
    {
        Dictionary<string, int> real = summary.Observables.Index()
            .Where(one => one.Item.Observable.IsReal)
            .ToDictionary(one => one.Item.Name, one => one.Index);
        return
        [
            .. from first in real.Keys
               where first.EndsWith(First, StringComparison.Ordinal)
               let name = first[..^First.Length]
               let members = Enumerable.InfiniteSequence(0, 1).Select(tau => $"{name}_{tau}").TakeWhile(real.ContainsKey).ToArray()
               where members.Length >= FewestSeparations
               select Of(name, summary, Array.ConvertAll(members, member => real[member])),
        ];
    }

    private static EffectiveMasses Of(string name, Summary summary, int[] observables)
    {
        Ensemble blocks = summary.History.Ensemble.Within(summary.History.Ensemble.Window);
        MeanValue[] correlator = blocks.Map(observables, index => MeanValue.Of(blocks.Expectation(index)));
        Dictionary<Ensemble, double[]> known = [];
        double[] ValuesIn(Ensemble rows) =>
            known.GetValueOrDefault(rows) ?? (known[rows] = Array.ConvertAll(observables, index => rows.Expectation(index).Value.Real));

        Estimate Mass(int from, int count, Func<double[], double> formula)
        {
            if (from < 0 || from + count > correlator.Length)
            {
                return Estimate.Unknown;
            }

            var mass = MeanValue.Of(values => formula(Array.ConvertAll(values, value => value.Real)), correlator[from..(from + count)]);
            double systematic = summary.Review.SystematicError(rows => formula(ValuesIn(rows)[from..(from + count)])).Real;
            bool isKnown = !mass.IsNonlinear && mass.Samples is not [] && Complex.IsFinite(mass.Value + systematic);
            return isKnown ? mass.RealPart().WidenedBy(systematic) : Estimate.Unknown;
        }

        return new EffectiveMasses(
            name,
            [.. correlator.Select((_, tau) => Mass(tau - 1, 3, c => Math.Acosh((c[0] + c[2]) / (2 * c[1]))))],
            [.. correlator.Select((_, tau) => Mass(tau, 2, c => Math.Log(c[0] / c[1])))]);
    }
}
