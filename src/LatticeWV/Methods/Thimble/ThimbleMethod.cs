using LatticeWV.Analysis;
using LatticeWV.Flows;
using LatticeWV.Methods.Reweighting;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Methods.Thimble;

/// <summary>Generalized-thimble HMC (Sect. 3): RATTLE on one surface Σ_t, with F = (det E/|det E|) exp(−i Im S).</summary>
internal sealed class ThimbleMethod : SamplingMethod
{
    public static ThimbleMethod Instance { get; } = new();

    public override Method Id => Method.GtHmc;

    public override bool SolvesConstraint => true;

    public override IReadOnlyList<TuningStage> Stages { get; } =
        [MetricStage.Stage, FlowTimeScan.Stage, StrideStage.Rough, StrideStage.Polish];

    /// <summary>What the paper's methods cost on one surface. A step flows the dense matrix, or some dozen vectors.</summary>
    public static Bid OnOneSurface(Outlook outlook, string reason)
    {
        const int VectorsOfStencil = 40, MostVectors = 400, RowsToTune = 200;

        // In real time the flow must last until modes have grown that are tens of times softer than those which limit its step.
        // A trajectory must renew them too, and the softest is as long as the contour.
        (int flowSteps, int steps) = outlook.Model.NeedsFlow ? (16, outlook.Model.Extents[0] / 2) : (2, outlook.Steps);
        Numerics numerics = Numerics.Of(outlook.Model, outlook.Given) with { FlowSteps = flowSteps };
        Model model = outlook.Model;
        numerics = numerics with { ProbeDistance = WorkEstimate.PrefersDense(model) ? null : 3 };
        double solved = model.Footprint == Footprint.Local ? VectorsOfStencil : MostVectors;
        double vectors = numerics.Solver == Solver.Dense ? model.Dimension / model.BlockGain + VectorsOfStencil / 2 : solved;
        double sweeps = steps * vectors * flowSteps * DormandPrince.Stages + numerics.SweepsOfPhase(model);
        return new Bid(outlook.WorkOfPlainRow + sweeps * numerics.WorkOfSweep(model), RowsToTune, reason)
        {
            Penalty = Math.Exp(outlook.FlowedLogPenalty / 2),
        };
    }

    public override string? FlowTimeProblem(IReadOnlyList<double> times) => times is [_] ? null : "must be one number for gt-hmc";

    public override Bid Bid(Outlook outlook) => WhyNotOneFlowedSurface(outlook) is { } reason
        ? Methods.Bid.Refusal(reason)
        : OnOneSurface(outlook, "It flows to where the phase is calm, and solves a constraint in every step.");

    public override TunedSettings Read(Model model, SamplerWishes frozen) =>
        new ThimbleSettings(frozen.FlowTime.Tuned()[0], Numerics.Of(model, frozen), Stride.Of(frozen));

    public override Review Review(History history) => new ThimbleReview();
}
