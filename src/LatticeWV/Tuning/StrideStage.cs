namespace LatticeWV.Tuning;

/// <summary>The stages that tune the size and number of the steps on a surface that is settled.</summary>
internal static class StrideStage
{
    private const string Name = "tuning the step size";

    /// <summary>Each round then knows the acceptance to about 0.06.</summary>
    public const int RoundCount = 3, Samples = 16;

    public static TuningStage Rough { get; } = new(Name, plan =>
        Repeat(plan with { Pacing = plan.Pacing.Afresh().Obeying(plan.Given) }, plan.Within(Samples)));

    public static TuningStage Polish { get; } = new(Name, plan => Repeat(plan, plan.Spare / RoundCount)) { IsPolish = true };

    private static Plan Repeat(Plan plan, int samples)
    {
        for (int round = 0; round < RoundCount && samples > 0; round++)
        {
            plan = plan.Sample(samples, settling: 0).Plan;
        }

        return plan;
    }
}
