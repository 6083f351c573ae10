using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Analysis;

/// <summary>What is analysed: the rows of each chain after warm-up, and the settings that made them.</summary>
/// <param name="window">The flow times that enter the estimates.</param>
internal sealed class History(
    IReadOnlyList<Observable> observables, SamplerWishes settings, IReadOnlyList<IReadOnlyList<Row>> chains, bool isEntire, Window window)
{
    public IReadOnlyList<Observable> Observables => observables;

    /// <inheritdoc cref="Model.IsEntire"/>
    public bool IsEntire => isEntire;

    public SamplerWishes Settings => settings;

    public IReadOnlyList<IReadOnlyList<Row>> Chains => chains;

    public Ensemble Ensemble { get; } = Improved(Ensemble.Of(chains, window), observables, settings, isEntire);

    /// <summary>The observables that are not points of the two-point function.</summary>
    public IReadOnlyList<(int Index, string Name)> Scalars { get; } =
        [.. observables.Index().Where(one => one.Item.Separation is null).Select(one => (one.Index, one.Item.Name))];

    private static Ensemble Improved(Ensemble plain, IReadOnlyList<Observable> observables, SamplerWishes settings, bool isEntire) =>
        settings.PoleScale > 0 && !isEntire ? plain.With(ControlVariates.Improve(plain, observables, hasPoles: true))
        : settings.ControlVariates is true ? plain.With(ControlVariates.Improve(plain, observables, hasPoles: false))
        : plain;
}
