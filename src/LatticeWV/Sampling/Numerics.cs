using LatticeWV.Flows;
using LatticeWV.Geometries;
using LatticeWV.Models;

namespace LatticeWV.Sampling;

/// <summary>How the flow, RATTLE's constraint and the Jacobian's phase are computed. See <see cref="SamplerWishes"/> for each.</summary>
internal sealed record Numerics
{
    public required Metric Metric { get; init; }

    public required int FlowSteps { get; init; }

    public required double FlowTolerance { get; init; }

    public required double CacheMegabytes { get; init; }

    /// <summary>Never Auto.</summary>
    public required Solver Solver { get; init; }

    public required double ConstraintTolerance { get; init; }

    public required bool ReverseCheck { get; init; }

    /// <summary>Null for the dense determinant.</summary>
    public required int? ProbeDistance { get; init; }

    public required double PhaseTolerance { get; init; }

    /// <summary>What the wishes say, or else: no metric, one flow step, the cheaper solver and the dense determinant.</summary>
    /// <param name="movesInTime">Whether a step also solves for the flow time.</param>
    public static Numerics Of(Model model, SamplerWishes wishes, bool movesInTime = false) => new()
    {
        Metric = MetricWish.Of(wishes) ?? Metric.Identity,
        FlowSteps = wishes.FlowSteps ?? 1,
        FlowTolerance = wishes.FlowTolerance,
        CacheMegabytes = wishes.CacheMegabytes,
        Solver = wishes.Solver == Solver.Auto ? WorkEstimate.CheaperSolver(model, movesInTime) : wishes.Solver,
        ConstraintTolerance = wishes.ConstraintTolerance,
        ReverseCheck = wishes.ReverseCheck,
        ProbeDistance = wishes.Phase == PhaseMethod.Probing ? wishes.ProbeDistance ?? 0 : null,
        PhaseTolerance = wishes.PhaseTolerance,
    };

    /// <summary>For HMC in real variables, which solves nothing. A chain that comes down from a flow needs a rough Jacobian.</summary>
    public static Numerics Plain(Model model, Metric metric) =>
        Of(model, new SamplerWishes { Solver = Solver.Accelerated }) with { Metric = metric };

    /// <summary>The counted work of a sweep, with the metric's passes and its share of the dense matrix's factors.</summary>
    public double WorkOfSweep(Model model)
    {
        int flow = DormandPrince.Stages * FlowSteps;
        double factoring =
            Solver == Solver.Dense ? WorkEstimate.DenseDeterminantSweeps(model, flow) * model.BlockGain / (model.Dimension * flow) : 1;
        return factoring * WorkEstimate.OfSweep(model, Metric);
    }

    /// <summary>Of arg det E. A probe takes about ten flows of a vector.</summary>
    public double SweepsOfPhase(Model model) => ProbeDistance is int distance
        ? 10.0 * DormandPrince.Stages * FlowSteps * (new Colouring(model.Extents, distance).Count * model.Coordinates + 1)
        : model.Dimension * DormandPrince.Stages * FlowSteps / model.BlockGain;

    public SamplerWishes SpellOut(SamplerWishes given) => MetricWish.SpellOut(Metric, given) with
    {
        FlowSteps = FlowSteps,
        FlowTolerance = FlowTolerance,
        Solver = Solver,
        ConstraintTolerance = ConstraintTolerance,
        ReverseCheck = ReverseCheck,
        Phase = ProbeDistance is null ? PhaseMethod.Dense : PhaseMethod.Probing,
        ProbeDistance = ProbeDistance ?? given.ProbeDistance,
        PhaseTolerance = PhaseTolerance,
    };
}
