using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Methods.Pullback;

/// <summary>
/// Fits J by least squares on the measured ln|det E|. Each fit moves the ensemble towards the true one, where the next is made.
/// The residual goes into F, so a poor fit costs precision and nothing else.
/// </summary>
internal static class FitStage
{
    private const string Name = "fitting the Jacobian";

    // The rows of the first fit; later ones have multiples. A fit on n rows adds (sums/n) of the noise to F.
    private const int Rows = 24;

    /// <summary>From J = 0. J moves the ensemble, and E's spectrum with it, so the probes are chosen before and after.</summary>
    public static TuningStage Rough { get; } = new(Name, plan =>
        IsNeeded(plan) && !IsCarriedOver(plan) && !HasRows(plan) ? Roughly(plan) : plan);

    /// <summary>A J that a miniature gave needs only a correction.</summary>
    public static TuningStage Final { get; } = new(Name, plan =>
        Settle(IsNeeded(plan) ? RefitOnUpTo(plan, (IsCarriedOver(plan) ? 3 : 5) * Rows) : plan));

    public static TuningStage Polish { get; } = new(Name, plan =>
        IsNeeded(plan) && plan.Spare >= 2 * Rows ? Settle(Refit(plan, plan.Spare)) : plan)
    {
        IsPolish = true,
    };

    /// <summary>A miniature's fit must be as much better as its lattice is smaller.</summary>
    public static Plan OnMiniature(Plan small)
    {
        int rows = (int)(Rows * Math.Min(Miniature.MagnificationOf(small.Model), Rows));
        return RefitOnUpTo(GuideStage.Stage.Apply(Roughly(small)) with { Stage = Name }, rows);
    }

    /// <summary>Brings chains from the real surface to a map and J that were found elsewhere.</summary>
    public static Plan Approach(Plan plan)
    {
        foreach (TunedSettings settings in plan.Settings.Approach().Append(plan.Settings))
        {
            plan = (plan with { Settings = settings }).Sample(StrideStage.Samples, settling: StrideStage.Samples / 2).Plan;
        }

        return plan;
    }

    /// <summary>The fit for a new map. Its first ensemble lies far from the true one, so those rows are not kept.</summary>
    public static Plan Corrected(Plan plan)
    {
        plan = Refit(plan, Rows);
        return RefitOnUpTo(plan with { Settings = (PullbackSettings)plan.Settings with { FitRows = [] } }, 2 * Rows);
    }

    private static bool IsNeeded(Plan plan) => plan.Given.Fit is null && !plan.Budget.IsBare;

    // The fit of a guide has then fitted J too.
    private static bool HasRows(Plan plan) => plan.Settings is PullbackSettings { FitRows: not [], Schedule.Guide.IsNone: false };

    private static bool IsCarriedOver(Plan plan) => ((PullbackSettings)plan.Settings).IsFromMiniature;

    private static Plan Roughly(Plan plan) => Corrected(ProbeStage.Stage.Apply(plan) with { Stage = Name });

    private static Plan RefitOnUpTo(Plan plan, int rows) =>
        Refit(plan, plan.Affordable(Rows, rows, ((PullbackSettings)plan.Settings).WorkOfMeasurement(plan.Model)));

    private static Plan Refit(Plan plan, int rows)
    {
        (plan, Tally tally) = (plan with { Pacing = plan.Pacing.Afresh() }).Sample(rows, settling: 4, new RegressionMeter());
        return plan with { Settings = RegressionMeter.Refit(tally, plan) };
    }

    // Brings the chains into equilibrium with J, and finds the constant that keeps F near 1.
    private static Plan Settle(Plan plan)
    {
        bool isIdle = plan.Budget.IsBare || (plan.IsStrideGiven && !IsNeeded(plan));
        plan = isIdle ? plan : plan.Sample(Rows, settling: StrideStage.Samples / 2).Plan;
        double offset = plan.Given.FitOffset ?? Round.Precise(plan.Look(new RegressionMeter())[RegressionMeter.Residual].MeanOr(0));
        return plan with { Settings = (PullbackSettings)plan.Settings with { Offset = offset } };
    }
}
