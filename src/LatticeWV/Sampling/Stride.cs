namespace LatticeWV.Sampling;

/// <summary>The size and number of a trajectory's steps.</summary>
/// <param name="Jitter">The number is uniform within ± this fraction.</param>
/// <param name="Spread">In half of the trajectories the size is smaller, log-uniformly down to Size/Spread.</param>
internal readonly record struct Stride(double Size, int Steps, double Jitter = 0, double Spread = 1)
{
    /// <summary>The jitter of a tuned number of steps. It keeps a trajectory from resonating with a mode.</summary>
    public const double UsualJitter = 0.5;

    public static Stride Of(SamplerWishes frozen) =>
        new(frozen.StepSize.Tuned(), frozen.Steps.Tuned(), frozen.Jitter ?? 0, frozen.StepSpread ?? 1);

    public double DrawSize(double uniform) => Size / Math.Pow(Spread, Math.Max(0, 2 * uniform - 1));

    public int DrawSteps(double uniform) => Math.Max(1, (int)Math.Round(Steps * (1 + Jitter * (2 * uniform - 1))));

    public SamplerWishes SpellOut(SamplerWishes given) =>
        given with { StepSize = Size, Steps = Steps, Jitter = Jitter, StepSpread = Spread == 1 ? given.StepSpread : Spread };
}
