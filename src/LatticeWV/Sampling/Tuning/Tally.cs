namespace LatticeWV.Sampling.Tuning;

/// <summary>What warm-up keeps count of. Checkpoints hold these by position.</summary>
internal enum Seen
{
    Seconds,
    Sweeps,
    SweepsPerStep,

    /// <summary>2/(1 + exp|ΔH|), whose mean is the acceptance with less noise.</summary>
    Acceptance,

    /// <summary>Whether a step failed.</summary>
    Failure,
    EmbeddedFailure,

    /// <summary>|z′ − z|²/N of an accepted trajectory.</summary>
    SquareDistance,

    /// <summary>|Σ Re z|/√V, summed over the sites of a field.</summary>
    ZeroMode,

    /// <summary>ln of the Hessian's largest singular value.</summary>
    LogStiffness,

    /// <summary>ln |ξ|²/N, which by equipartition is about ln of the Hessian's mean eigenvalue.</summary>
    LogCurvature,

    /// <summary>ln of the number of flow steps that would just meet the tolerance.</summary>
    LogFlowSteps,
    LogLapse,

    /// <summary>θ = arg det E − Im S.</summary>
    Angle,
    Cosine,
    Sine,
    PhaseError,

    /// <summary>The cost of a probed phase in that of a dense one.</summary>
    ProbingCost,

    /// <summary>Counts the chains that could not be brought to the round's surface.</summary>
    Unreachable,

    /// <summary>The first of <see cref="Tally.Bins"/>: ln α in each bin of t, or for TLT each pair's chance of a swap.</summary>
    Bin,
}

internal readonly record struct Moments(double Count, double Sum, double SumOfSquares)
{
    /// <summary>NaN if nothing was seen.</summary>
    public double Mean => Sum / Count;

    public double Variance => Count > 1 ? Math.Max(0, (SumOfSquares - Sum * Mean) / (Count - 1)) : 0;

    public double Rms => Math.Sqrt(SumOfSquares / Count);

    public double MeanOr(double guess) => Count > 0 ? Mean : guess;
}

/// <summary>The moments of what was seen, as one array that can be summed over chains.</summary>
internal sealed class Tally
{
    public const int Bins = 16;
    public const int Length = 3 * ((int)Seen.Bin + Bins);

    public double[] Sums { get; init; } = new double[Length];

    public Moments this[Seen seen] => new(Sums[3 * (int)seen], Sums[3 * (int)seen + 1], Sums[3 * (int)seen + 2]);

    /// <summary>Values that are not finite are left out.</summary>
    public void Add(Seen seen, double value)
    {
        if (double.IsFinite(value * value))
        {
            Sums[3 * (int)seen]++;
            Sums[3 * (int)seen + 1] += value;
            Sums[3 * (int)seen + 2] += value * value;
        }
    }

    /// <summary>Adds so many ones and zeros.</summary>
    public void Add(Seen seen, int ones, int outOf)
    {
        Sums[3 * (int)seen] += outOf;
        Sums[3 * (int)seen + 1] += ones;
        Sums[3 * (int)seen + 2] += ones;
    }

    public Tally Plus(Tally other) => new() { Sums = [.. Sums.Zip(other.Sums, (a, b) => a + b)] };
}
