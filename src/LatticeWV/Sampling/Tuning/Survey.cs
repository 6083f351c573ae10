namespace LatticeWV.Sampling.Tuning;

/// <summary>What warm-up has learnt about one surface Σ_t.</summary>
/// <param name="FlowSteps">Those that meet the tolerance, not rounded yet.</param>
/// <param name="PhaseVariance">σ² of the phase angle, so that the average phase is exp(−σ²/2). A lower bound if not resolved.</param>
/// <param name="Cost">Sweeps per unit of molecular-dynamics time.</param>
internal sealed record Survey(double T, double StepSize, double FlowSteps, double LogLapse, double PhaseVariance, bool IsResolved, double Cost)
{
    /// <summary>
    /// ln of the cost of an effective sample. The sign problem costs exp σ², and observables that are correlated with the
    /// angle, as a density is, about 1 + σ² more.
    /// </summary>
    public double LogPrice => Math.Log(Cost * (1 + PhaseVariance)) + PhaseVariance;

    /// <summary>The flow steps that meet the tolerance on most configurations. NaN if none was seen.</summary>
    public static double FlowStepsOf(Tally tally) => Math.Exp(tally[Seen.LogFlowSteps].Mean + Math.Sqrt(tally[Seen.LogFlowSteps].Variance));

    /// <summary>σ², from the average phase where that stands out of the noise.</summary>
    /// <param name="isUnwrapped">Whether Im S has no branches. The angle's own variance then serves while the average is still zero.</param>
    public static (double Variance, bool IsResolved) PhaseVarianceOf(Tally tally, bool isUnwrapped)
    {
        // A rejected trajectory repeats the angle, so only accepted ones count as samples.
        double count = tally[Seen.SquareDistance].Count, probeNoise = Math.Pow(tally[Seen.PhaseError].Rms, 2);
        if (count < 3 || tally[Seen.Angle].Count < 3 || count < tally[Seen.Angle].Count / 4)
        {
            return (1, false);
        }

        double square = (count * (Math.Pow(tally[Seen.Cosine].Mean, 2) + Math.Pow(tally[Seen.Sine].Mean, 2)) - 1) / (count - 1);
        double floor = Math.Min(0.5, 6 / count);
        bool standsOut = square > floor;
        double variance = standsOut || !isUnwrapped ? -Math.Log(Math.Max(square, floor)) : tally[Seen.Angle].Variance;
        return (Math.Max(variance - probeNoise, variance / 4 + 1e-6), standsOut || isUnwrapped);
    }

    /// <summary>The survey at a time between those made. σ² and the costs change about exponentially.</summary>
    public static Survey At(IReadOnlyList<Survey> surveys, double t)
    {
        int upper = Math.Min(surveys.Count - 1, Math.Max(1, surveys.Count(survey => survey.T < t)));
        (Survey a, Survey b) = (surveys[Math.Max(0, upper - 1)], surveys[upper]);
        double part = b.T > a.T ? Math.Clamp((t - a.T) / (b.T - a.T), 0, 1) : 1;
        double Between(double from, double to) => Math.Pow(from, 1 - part) * Math.Pow(to, part);
        return new Survey(
            t,
            Between(a.StepSize, b.StepSize),
            double.Lerp(a.FlowSteps, b.FlowSteps, part),
            double.Lerp(a.LogLapse, b.LogLapse, part),
            Between(a.PhaseVariance, b.PhaseVariance),
            a.IsResolved && b.IsResolved,
            Between(a.Cost, b.Cost));
    }
}
