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
    protected const string NoRealSurface = "This model's real surface cannot be sampled.";
    protected const string WellsNeedHeat = "Wells that only heat joins are joined on no flowed surface.";
    protected const string NoSignProblem = "The action is real, so there is no sign problem to cure.";

    public abstract Method Id { get; }

    /// <summary>Those that follow thermalisation, with the shared ones first. They end with the method's settings in the plan.</summary>
    public abstract IReadOnlyList<TuningStage> Stages { get; }

    /// <summary>Whether its estimates converge to the true values whenever its chain is ergodic.</summary>
    public virtual bool IsExact => true;

    /// <summary>Whether its stages follow thermalisation by HMC. If not, they begin with a cold chain.</summary>
    public virtual bool StartsFromHmc => true;

    /// <summary>Whether it samples anything but the real surface.</summary>
    public virtual bool Deforms => true;

    /// <summary>Whether its surface is a flow's.</summary>
    public virtual bool Flows => SolvesConstraint;

    /// <summary>Whether it moves by RATTLE on a flowed surface, as the paper's methods do.</summary>
    public virtual bool SolvesConstraint => false;

    /// <summary>Whether all its measurements are alike, so that several can be averaged in one row.</summary>
    public virtual bool HasOneSurface => true;

    /// <summary>Whether it begins from plain reweighting and can only raise its phase, at about the same cost.</summary>
    public virtual bool RefinesReweighting => false;

    public bool IsReweighting => Id == Method.Reweighting;

    /// <summary>False if each of its rows holds all sectors of the winding.</summary>
    public virtual bool CanFreezeSectors => true;

    /// <summary>The names of what it adds to <see cref="Measurement.Extras"/>.</summary>
    public virtual IReadOnlyList<string> Columns => [];

    /// <summary>Whether <c>analyze --window</c> makes sense.</summary>
    public virtual bool HasWindow => false;

    /// <summary>Whether a configuration stands for several points: see <see cref="Transition.MeanAt"/>.</summary>
    public virtual bool SumsOverPoints => false;

    /// <summary>Further such names, which only the runs of this method have.</summary>
    public virtual IReadOnlyList<string> LateColumns(Model model) => [];

    /// <summary>Whether rare parts of its surface need far shorter steps than the rest, as those near a zero of exp(−S) do.</summary>
    public virtual bool HasStiffRegions(Model model) => SolvesConstraint && !model.IsEntire;

    /// <summary>Whether workers can share the lattice of one chain.</summary>
    public virtual bool CanDecompose(Model model, SamplerWishes wishes) => model.Footprint == Footprint.Local;

    /// <summary>What is wrong with the shape of sampler.flow_time, reading on from the key's name. Null if it fits.</summary>
    public abstract string? FlowTimeProblem(IReadOnlyList<double> times);

    /// <summary>What else it cannot do, by the key within [sampler].</summary>
    public virtual IEnumerable<(string Key, string Cause)> Problems(Model model, SamplerWishes wishes) => [];

    /// <summary>Those, and what follows from its kind.</summary>
    public IEnumerable<(string Key, string Cause)> AllProblems(Model model, SamplerWishes wishes) =>
        wishes.SamplesPerRow > 1 && !HasOneSurface
            ? Problems(model, wishes).Append(("samples_per_row", $"must be 1 for {Wording.Of(Id)}, whose rows differ in their surface"))
            : Problems(model, wishes);

    /// <summary>Why "auto" should not take it, or else what it expects to cost. Its <see cref="Problems"/> are refusals too.</summary>
    public abstract Bid Bid(Outlook outlook);

    /// <summary>Reads back what <see cref="TunedSettings.SpellOut"/> wrote.</summary>
    public abstract TunedSettings Read(Model model, SamplerWishes frozen);

    /// <summary>About the most that a worker will hold.</summary>
    public virtual long BytesPerWorker(Model model, Decomposition decomposition, SamplerWishes wishes) =>
        SolvesConstraint
            ? WorkEstimate.RattleBytes(model, decomposition, wishes, movesInTime: false, needsDense: false)
            : WorkEstimate.PlainBytes(model, decomposition, ownFields: 0);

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

    /// <summary>Why a flow cannot help, or null.</summary>
    protected static string? WhyNotFlow(Model model) =>
        model.IsReal ? NoSignProblem : model.WhyFlowStaysReal is { } reason ? $"No flow leaves the real surface: {reason}." : null;

    /// <summary>Why one flowed surface is not to be trusted, or null.</summary>
    protected static string? WhyNotOneFlowedSurface(Outlook outlook) => WhyNotFlow(outlook.Model)
        ?? (outlook.NeedsHeat ? WellsNeedHeat
            : outlook.Model.IsEntire ? null
            : "Zeros of exp(-S) can cut one flowed surface into pieces, and the model does not declare IsEntire.");
}
