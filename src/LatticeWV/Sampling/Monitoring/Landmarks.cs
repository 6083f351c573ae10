using LatticeWV.Models;

namespace LatticeWV.Sampling.Monitoring;

/// <summary>A real quantity by which regions of configurations are told apart, under the name of its column.</summary>
internal sealed record Landmark(string Name, Func<Measurement, double> Value);

internal static class Landmarks
{
    private const int MostObservables = 32;

    public static Landmark Action { get; } = new("action_re", one => one.Action.Real);

    /// <summary>Those that matter most come first. Regions that agree in all of them give about the same estimates.</summary>
    public static Landmark[] Of(IReadOnlyList<Observable> observables)
    {
        int[] scalars = [.. Enumerable.Range(0, observables.Count).Where(i => observables[i].Separation is null).Take(MostObservables)];
        return
        [
            new(MonitorColumns.Winding, one => one.Extras[MonitorColumns.Winding]),
            .. scalars.Select(i => new Landmark($"{observables[i].Name}_re", one => one.Observables[i].Real)),
            .. scalars.Select(i => new Landmark($"{observables[i].Name}_im", one => one.Observables[i].Imaginary)),
            new("weight_re", one => one.Weight.Real / Math.Abs(one.Weight.Real)),
            Action,
        ];
    }
}
