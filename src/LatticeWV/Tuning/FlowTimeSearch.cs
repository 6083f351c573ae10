namespace LatticeWV.Tuning;

/// <summary>
/// The one search of the flow time, for every method that flows. The variance σ² of the phase angle falls about exponentially with t,
/// down to a floor, and the cost rises. So each survey aims at the target from the rate seen so far, until the price has passed its least.
/// </summary>
internal static class FlowTimeSearch
{
    // In units of the inverse curvature, in which the typical mode stretches by e: an advance that is safe, one that is too short to
    // be worth a survey, and a time by which even a soft mode is frozen.
    private const double SafeAdvance = 0.55, ShortestAdvance = 0.15, Last = 12;

    // Later on, when soft modes rule, the time may grow by this share of itself.
    private const double Growth = 0.4;

    // In that unit ln σ² falls at a rate between these. It is 2 for a source, and 4 for a complex mass.
    private const double SlowestDecay = 1, UsualDecay = 4, FastestDecay = 7;

    // Surfaces that fail are closed in on so often.
    private const int MostFailures = 3;

    /// <summary>Surveys until <see cref="Next"/> stops. Returns the plan with the usable surveys, and the time to take.</summary>
    public static (Plan Plan, double T) Run(Plan plan, Func<Plan, double, (Plan Plan, Survey Survey)> visit)
    {
        List<Survey> tried = [plan.Surveys[0]];
        for ((double t, bool isFinal) = Next(tried, 1 / plan.Curvature); ; (t, isFinal) = Next(tried, 1 / plan.Curvature))
        {
            if (isFinal)
            {
                return (plan, t);
            }

            (plan, Survey survey) = Visit(plan, t, visit);
            tried.Add(survey);
        }
    }

    /// <summary>One survey. The plan gains it if it is usable, and is otherwise as it was.</summary>
    public static (Plan Plan, Survey Survey) Visit(Plan plan, double t, Func<Plan, double, (Plan Plan, Survey Survey)> visit)
    {
        try
        {
            (Plan after, Survey survey) = visit(plan with { Stage = $"choosing the flow time: t = {t}" }, t);
            return (survey.IsUsable ? after with { Stage = plan.Stage, Surveys = [.. plan.Surveys, survey] } : plan, survey);
        }
        catch (TuningFailedException) when (plan.Rounds.Work <= plan.WorkLimit)
        {
            return (plan, Survey.Unusable(t));
        }
    }

    /// <summary>The time to survey next, or else the one to take. That is the first survey's if no flowed surface is usable.</summary>
    /// <param name="tried">In the order in which they were made, from the surface on which the chains thermalised.</param>
    /// <param name="unit">The inverse curvature.</param>
    public static (double T, bool IsFinal) Next(IReadOnlyList<Survey> tried, double unit)
    {
        Survey[] usable = [.. tried.Where(survey => survey.IsUsable)];
        Survey top = usable[^1], best = usable.Skip(1).Where(survey => survey.IsResolved).MinBy(survey => survey.LogPrice) ?? top;
        double advance = Math.Max(SafeAdvance * unit, Growth * top.T);
        if (usable is not [.., var below, _])
        {
            // A mild phase is cured soon, and a flow that goes on can spoil it again.
            double needed = Math.Max(ShortestAdvance, Math.Log(1 + top.PhaseVariance) / UsualDecay) * unit;
            advance = top.IsResolved ? Math.Min(advance, needed) : advance;
        }
        else
        {
            // A wild σ² is known too roughly for one dearer survey to mean anything, and a fold doubles it.
            int dearer = usable.Count(survey => survey.T > best.T);
            bool isPastBest = dearer > 1 || (dearer == 1 && (best.PhaseVariance < 1 || top.PhaseVariance > 2 * best.PhaseVariance));
            bool isStalling = !top.IsResolved && top.StepSize < usable[1].StepSize / 4;
            if (isPastBest || isStalling)
            {
                return (best.T, true);
            }

            double decay = Math.Log(below.PhaseVariance / top.PhaseVariance) / (top.T - below.T);
            double needed = Math.Log(top.PhaseVariance / top.Target) / Math.Clamp(decay, SlowestDecay / unit, FastestDecay / unit);
            if (top.IsResolved && needed < ShortestAdvance * unit)
            {
                return (Round.Tidy(Math.Max(top.T + needed / 2, (top.T + below.T) / 2)), true);
            }

            advance = top.IsResolved ? Math.Min(advance, needed) : advance;
        }

        double[] failed = [.. tried.Where(survey => !survey.IsUsable).Select(survey => survey.T)];
        advance = Math.Min(advance, (failed.DefaultIfEmpty(double.PositiveInfinity).Min() - top.T) / 2);
        bool isHemmedIn = failed.Length >= MostFailures || (usable.Length > 1 && advance < ShortestAdvance * unit);
        return isHemmedIn || top.T + advance > Last * unit ? (best.T, true) : (Round.Tidy(top.T + advance), false);
    }
}
