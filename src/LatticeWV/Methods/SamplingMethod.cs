using LatticeWV.Analysis;
using LatticeWV.Checking;
using LatticeWV.Flows;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Methods;

/// <summary>
/// One way to generate weighted configurations. Its folder holds all that is its own: the settings, the update with its state
/// and weight, the plan of warm-up, the columns and the diagnostics.
/// </summary>
internal abstract class SamplingMethod
{
    public abstract Method Id { get; }

    /// <summary>The names of what it adds to <see cref="Measurement.Extras"/>.</summary>
    public virtual IReadOnlyList<string> Columns => [];

    /// <summary>Whether <c>analyze --window</c> makes sense.</summary>
    public virtual bool HasWindow => false;

    /// <summary>What is wrong with the shape of sampler.flow_time, reading on from the key's name. Null if it fits.</summary>
    public abstract string? FlowTimeProblem(IReadOnlyList<double> times);

    /// <summary>What else it cannot do, by the key within [sampler].</summary>
    public virtual IEnumerable<(string Key, string Cause)> Problems(Model model, SamplerWishes wishes) => [];

    /// <summary>The stages of warm-up that follow thermalisation.</summary>
    public abstract TunedSettings Tune(TuningContext context, Scales scales);

    /// <summary>Reads back what <see cref="TunedSettings.SpellOut"/> wrote.</summary>
    public abstract TunedSettings Read(Model model, SamplerWishes frozen);

    /// <summary>About the most that a worker will hold.</summary>
    public virtual long BytesPerWorker(Model model, Decomposition decomposition, SamplerWishes wishes) =>
        WorkEstimate.RattleBytes(model, decomposition, wishes, movesInTime: false, needsDense: false);

    /// <summary>What <c>latticewv check</c> tries of it, beyond the flow and RATTLE.</summary>
    public virtual IEnumerable<Finding> Check(TrialPoint point, SamplerWishes given) => [];

    /// <summary>The flow times that enter the estimates.</summary>
    public virtual Window WindowOf(SamplerWishes used) => Window.Everything;

    /// <summary>Its own part of a summary.</summary>
    public virtual Review Review(History history) => new();

    /// <summary>Why the dense Jacobian cannot be had, reading on from a key's name. Null if it can.</summary>
    public static string? DenseProblem(Model model) => model.Variables <= DenseJacobian.MostVariables
        ? null
        : $"needs the dense Jacobian, which is limited to {DenseJacobian.MostVariables} variables; this lattice has {model.Variables}";
}
