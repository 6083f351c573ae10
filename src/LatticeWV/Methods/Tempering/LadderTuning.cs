using LatticeWV.Methods.Thimble;
using LatticeWV.Tuning;

namespace LatticeWV.Methods.Tempering;

/// <summary>Each pair of neighbours' chance of a swap.</summary>
internal sealed class SwapMeter : Instrument
{
    public static Reading Chance { get; } = new("swap_chance");

    public override void Read(Sighting sighting, Tally tally)
    {
        foreach ((int pair, double chance) in ((LadderTransition)sighting.Sampler.Transition).SwapChances.Index())
        {
            tally.Add(Chance[pair], chance);
        }
    }
}

/// <summary>Places the rungs so that all neighbours swap equally often, about every other time (Syed et al., arXiv:1905.02939).</summary>
internal static class LadderTuning
{
    private const double TargetRejection = 0.45;

    // A pair that always swaps still takes up a little of the ladder.
    private const double LeastRejection = 0.01;

    // A longer ladder is better served by the worldvolume.
    private const int FirstPairs = 4, FewestPairs = 2, MostPairs = 16;

    // The last two keep the ladder, so that the replicas end in equilibrium on it.
    private const int RoundCount = 6;

    public static TuningStage Stage { get; } = new("tuning the ladder", Run);

    /// <summary>Spaces rungs evenly in the sum of the rejection rates below them.</summary>
    public static IReadOnlyList<double> Improve(IReadOnlyList<double> ladder, Tally tally)
    {
        double Rejection(int pair) => Math.Max(LeastRejection, 1 - tally[SwapMeter.Chance[pair]].Mean);
        double[] rejections = [.. Enumerable.Range(0, ladder.Count - 1).Select(Rejection)];
        if (rejections.Any(double.IsNaN))
        {
            return ladder;
        }

        double barrier = rejections.Sum();
        int pairs = (int)Math.Clamp(Math.Ceiling(barrier / TargetRejection), FewestPairs, MostPairs);
        double TimeAt(double height)
        {
            int pair = 0;
            for (; pair < rejections.Length - 1 && height > rejections[pair]; pair++)
            {
                height -= rejections[pair];
            }

            return double.Lerp(ladder[pair], ladder[pair + 1], height / rejections[pair]);
        }

        double Rung(int rung) => ladder[0] + Round.Tidy(TimeAt(barrier * rung / pairs) - ladder[0]);
        return [ladder[0], .. Enumerable.Range(1, pairs - 1).Select(Rung).Where(t => t < ladder[^1]).Distinct(), ladder[^1]];
    }

    private static Plan Run(Plan plan)
    {
        (var top, IReadOnlyList<double>? given) = ((ThimbleSettings)plan.Settings, plan.Given.FlowTime);
        double foot = given?[0] ?? plan.Surveys[0].T;
        IReadOnlyList<double> ladder = given is { Count: > 2 }
            ? given
            : [.. Enumerable.Range(0, FirstPairs + 1).Select(rung => double.Lerp(foot, top.T, (double)rung / FirstPairs))];
        plan = plan with { Pacing = plan.Pacing.Obeying(plan.Given) };
        Tally seen = new();
        for (int left = RoundCount; left > 0; left--)
        {
            plan = plan with { Settings = new LadderSettings(ladder, top.Numerics, plan.Pacing.Stride) { Heat = plan.Heat } };
            int samples = plan.Within(plan.AtLeast(2 * StrideStage.Samples));
            Instrument[] meters = [new SwapMeter(), new OvershootMeter(ladder, plan.Curvature)];
            (plan, Tally tally) = samples > 0 ? plan.Sample(samples, settling: 0, meters) : (plan, seen);
            seen = Tally.Total(seen, tally);
            ladder = given is not { Count: > 2 } && left > 2 ? Improve(ladder, tally) : ladder;
        }

        return given is not null && OvershootMeter.Objection(seen, top.T) is { } objection
            ? throw new TuningFailedException(objection)
            : plan;
    }
}
