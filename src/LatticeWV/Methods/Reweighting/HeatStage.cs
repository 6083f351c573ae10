using LatticeWV.Sampling;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Starts;

namespace LatticeWV.Methods.Reweighting;

/// <summary>The stage that finds out whether the real surface has separate wells, and what heat joins them.</summary>
internal static class HeatStage
{
    // On more variables a heated trajectory is too long, and seldom accepted.
    private const int MostVariables = 256;

    // A barrier in Re S is crossed at about twice its height.
    private static readonly double[] Heats = [10, 60, 400, 3000];

    // A heat that takes more of the run than this to try would leave it too few rows. The run then says that it is trapped.
    private const double ShareOfRun = 0.5;

    public static TuningStage Stage { get; } = new(DispersedStarts.Name, Run) { SharedBranch = Branches.Real };

    private static Plan Run(Plan plan)
    {
        bool isOff = plan.Given.Starts == 0 || DispersedStarts.ArePutOff(plan.Given, plan.Budget);
        if (isOff || plan.Given.Heat is not null || plan.Model is { Variables: > MostVariables } or { NeedsFlow: true })
        {
            return plan with { Heat = plan.Given.Heat };
        }

        double before = plan.Rounds.Work;
        StartsReport plain = DispersedStarts.Try(plan with { Settings = plan.PlainHmc }, isDeformed: false);
        plan = plan with { Starts = plain };
        double inSteps = (plan.Rounds.Work - before) * ShareOfSteps(plan), limit = before + ShareOfRun * plan.Budget.Work;
        bool IsAffordable(double heat) => plan.Rounds.Work + inSteps * HeatedTrajectory.StepsPerStep(heat, plan.Model.Variables) < limit;
        foreach (double heat in plain.Split is null ? [] : Heats.TakeWhile(IsAffordable))
        {
            // The least heat that joins the wells may do so only seldom. So it must do so soon, and is then doubled.
            Plan heated = plan with { Settings = plan.PlainHmc with { Heat = heat } };
            if (DispersedStarts.Try(heated, isDeformed: false, DispersedStarts.Patience / 4) is { Split: null })
            {
                return plan with { Heat = 2 * heat };
            }
        }

        return plan;
    }

    // Of a plain row's work.
    private static double ShareOfSteps(Plan plan) =>
        1 - WorkEstimate.OfPlainRow(plan.Model, steps: 0) / WorkEstimate.OfPlainRow(plan.Model, plan.PlainHmc.Stride.Steps);
}
