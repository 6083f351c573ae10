namespace LatticeWV.Sampling.Tuning;

/// <summary>Places TLT's rungs so that all neighbours swap equally often, about every other time (Syed et al., arXiv:1905.02939).</summary>
internal static class LadderTuning
{
    private const int FirstRungs = 5;
    private const double TargetRejection = 0.45;

    public static double[] First(double t0, double t1) => [.. Enumerable.Range(0, FirstRungs).Select(rung => double.Lerp(t0, t1, rung / (FirstRungs - 1.0)))];

    /// <summary>Spaces rungs evenly in the sum of the rejection rates below them.</summary>
    public static IReadOnlyList<double> Improve(IReadOnlyList<double> ladder, Tally tally)
    {
        double[] rejections = [.. Enumerable.Range(0, ladder.Count - 1).Select(pair => Math.Max(0.01, 1 - tally[Seen.Bin + pair].Mean))];
        if (rejections.Any(double.IsNaN))
        {
            return ladder;
        }

        double barrier = rejections.Sum();
        int pairs = (int)Math.Clamp(Math.Ceiling(barrier / TargetRejection), 2, Tally.Bins);
        double TimeAt(double height)
        {
            int pair = 0;
            for (; pair < rejections.Length - 1 && height > rejections[pair]; pair++)
            {
                height -= rejections[pair];
            }

            return double.Lerp(ladder[pair], ladder[pair + 1], height / rejections[pair]);
        }

        IEnumerable<double> inner = Enumerable.Range(1, pairs - 1).Select(rung => ladder[0] + Round.Tidy(TimeAt(barrier * rung / pairs) - ladder[0]));
        return [ladder[0], .. inner.Where(t => t < ladder[^1]).Distinct(), ladder[^1]];
    }
}
