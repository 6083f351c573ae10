using LatticeWV.Lattices;

namespace LatticeWV.Cli.Bench;

/// <summary>
/// A prediction, not a measurement, of a step's time on many ranks: the measured compute time of the busiest rank's sites,
/// plus a halo exchange for each sweep and a tree for each reduction on an assumed network. It grants no overlap.
/// </summary>
/// <param name="StrongSeconds">On <see cref="StrongSide"/>² sites.</param>
/// <param name="WeakSeconds">On about <see cref="WeakSide"/>² sites a rank.</param>
internal sealed record ScalingPrediction(
    int Ranks, double StrongSeconds, double StrongEfficiency, double WeakSeconds, double WeakEfficiency)
{
    public const int StrongSide = 1024, WeakSide = 128;
    public const double LatencySeconds = 2e-6, BytesPerSecond = 5e9;

    private const int BytesPerSite = 32;

    /// <param name="steps">Two-dimensional, at one flow time.</param>
    public static ScalingPrediction[] From(IReadOnlyList<StepTiming> steps, int workers)
    {
        double Seconds(int side, int ranks)
        {
            int[] extents = [side, side];
            var decomposition = new Decomposition(extents, Decomposition.ChooseGrid(extents, ranks) ?? [1, 1]);
            long sites = decomposition.BoxOf(0).Volume;
            // A site costs what it did in the measured box of the nearest size, as that decides which cache it lives in.
            StepTiming near = steps.MinBy(step => Math.Abs(Math.Log((double)Box.VolumeOf(step.Extents) / workers / sites))) ?? steps[0];
            double compute = 1e-9 * near.NanosecondsPerSite * workers * sites;
            int messages = 2 * decomposition.Grid.Count(parts => parts > 1);
            double halo = messages * LatencySeconds + decomposition.HaloSites() * BytesPerSite / BytesPerSecond;
            double reduction = Math.Ceiling(Math.Log2(ranks)) * LatencySeconds;
            return compute + steps[^1].SweepsPerStep * halo + steps[^1].ReductionsPerStep * reduction;
        }

        return
        [
            .. from root in (int[])[1, 2, 4, 8, 16, 32]
               let ranks = root * root
               let strong = Seconds(StrongSide, ranks)
               let weak = Seconds(WeakSide * root, ranks)
               select new ScalingPrediction(ranks, strong, Seconds(StrongSide, 1) / ranks / strong, weak, Seconds(WeakSide, 1) / weak),
        ];
    }
}
