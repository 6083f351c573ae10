using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Methods.Thimble;

/// <summary>The highest surface that one of the paper's methods will use, and what warm-up learnt on the way up to it.</summary>
/// <param name="Surveys">In rising order of t, from t = 0.</param>
internal sealed record TopSurface(double T, Numerics Numerics, IReadOnlyList<Survey> Surveys)
{
    // Where fixed-t sampling is trusted, a range of times need not reach below the surface with this σ², yet spans this factor.
    private const double LowestUsefulVariance = 4, NarrowestRange = 1.5;

    public Survey Survey => Survey.At(Surveys, T);

    /// <summary>The stages that those methods share: the flow time, the flow's steps and the probes.</summary>
    /// <param name="needsSurveys">Whether later stages depend on surveys even if the flow time is given.</param>
    /// <param name="movesInTime">Whether the method's steps also solve for the flow time.</param>
    public static TopSurface Choose(TuningContext context, Scales scales, bool needsSurveys, bool movesInTime)
    {
        var scan = new FlowTimeScan(context, scales);
        double t = context.Given.FlowTime?[^1] ?? scan.FindBest();
        if (context.Given.FlowTime is not null && t > 0 && needsSurveys && !context.IsBare)
        {
            scan.Cover(t);
        }

        Numerics numerics = Numerics.Of(context.Model, context.Given, movesInTime);
        if (t > 0)
        {
            ThimbleSettings trial = AccuracyStages.ChooseFlowSteps(context, scan.Guess(t), isSurveyed: t <= scan.Surveys[^1].T);
            numerics = numerics with { FlowSteps = trial.Numerics.FlowSteps, ProbeDistance = AccuracyStages.ChooseProbes(context, trial) };
        }

        return new TopSurface(t, numerics, scan.Surveys);
    }

    /// <summary>The foot of a range of flow times that ends here.</summary>
    /// <exception cref="RunFailedException">No flowed surface could be reached.</exception>
    public double Foot(TuningContext context, Scales scales, bool mustBeReal = false)
    {
        double lowest = Surveys[0].T;
        if (T == lowest && context.Given.FlowTime is null)
        {
            throw context.Unreachable(Math.Max(FlowTimeScan.FirstTime(scales), lowest));
        }

        Survey? lowestUseful = Surveys.LastOrDefault(one => one.T < T / NarrowestRange && one.PhaseVariance > LowestUsefulVariance);
        bool isTrusted = context.IsOneSurfaceEnough && context.IsLargeStencil && !mustBeReal;
        return context.Given.FlowTime?[0] ?? (isTrusted ? lowestUseful?.T ?? lowest : lowest);
    }
}
