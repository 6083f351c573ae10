using System.Runtime.InteropServices;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Models.AutoDiff;

namespace LatticeWV.Checking;

/// <summary>Looks for observables of a user's model that have no slope to test: those that are never set, and step functions.</summary>
internal static class ObservableChecks
{
    // Of the configurations tried. Each is also tried with its sign reversed.
    private static readonly double[] Widths = [0.1, 0.5, 2, 6];

    // Any term that is added to this changes it, and no model returns it by chance.
    private static readonly Complex Untouched = new(1.234e-300, -5.678e-300);

    /// <summary>Whether the model fills in values of its own, as those of this library do not.</summary>
    public static bool AppliesTo(Model model) => model is AutoDiffModel or KernelModel;

    public static Finding AreSet(Model model)
    {
        Complex[][] values = [.. Points(model, shift: 0).Select(z => Observe(model, z))];
        string? unset = FirstName(model, i => values.All(at => at[i] == Untouched));
        return Finding.Exact("observables set", unset is null ? "Observe sets each of them" : $"Observe leaves {unset} alone",
            unset is null ? null : $"The observable {unset} is never set. Observe must give a value to each of Observables, in order.");
    }

    /// <summary>A holomorphic function that is constant near a point is constant everywhere.</summary>
    public static Finding HaveNoSteps(Model model)
    {
        Complex[][] values = [.. Points(model, shift: 0).Select(z => Observe(model, z))];
        Complex[][] nearby = [.. Points(model, shift: 1e-3).Select(z => Observe(model, z))];
        bool IsFlat(int i) => values.Zip(nearby).All(pair => pair.First[i] == pair.Second[i]);
        bool Varies(int i) => values.Any(at => (at[i] - values[0][i]).Magnitude > 1e-6 * at[i].Magnitude);
        string? step = FirstName(model, i => IsFlat(i) && Varies(i));
        return Finding.Exact("smooth observables", step is null ? "none is a step function" : $"{step} is a step function",
            step is null ? null : $"The observable {step} is not holomorphic: it changes only in steps, as a sign or a count does.");
    }

    private static string? FirstName(Model model, Func<int, bool> isFaulty) =>
        model.Observables.Where((_, i) => isFaulty(i)).Select(observable => observable.Name).FirstOrDefault();

    private static IEnumerable<Complex[]> Points(Model model, double shift)
    {
        Field noise = model.CreateLattice().NewField();
        var numbers = new Complex[model.Variables];
        foreach ((int index, double width) in Widths.Index())
        {
            new RandomStream(0, 0, index).FillGaussian(noise);
            noise.Gather(numbers);
            yield return Array.ConvertAll(numbers, w => width * w.Real + shift * w);
            yield return Array.ConvertAll(numbers, w => -width * w.Real + shift * w);
        }
    }

    // Past the model's own action, which clears the values first.
    private static Complex[] Observe(Model model, Complex[] z)
    {
        Complex[] values = [.. model.Observables.Select(_ => Untouched)];
        (model as KernelModel)?.Observe(z, values);
        (model as AutoDiffModel)?.Observe<PlainNumber>(Plain(z), Plain(values));
        return values;
    }

    private static Span<PlainNumber> Plain(Span<Complex> values) => MemoryMarshal.Cast<Complex, PlainNumber>(values);
}
