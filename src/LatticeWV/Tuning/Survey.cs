namespace LatticeWV.Tuning;

/// <summary>What warm-up has learnt about one surface Σ_t.</summary>
/// <param name="FlowSteps">Those that meet the tolerance, not rounded yet.</param>
/// <param name="PhaseVariance">σ² of the phase angle, so that the average phase is exp(−σ²/2). A lower bound if not resolved.</param>
/// <param name="Cost">Sweeps per unit of molecular-dynamics time.</param>
internal sealed record Survey(
    double T, double StepSize, double FlowSteps, double LogLapse, double PhaseVariance, bool IsResolved, double Cost)
{
    /// <summary>The observables' ⟨|O − R|²⟩, for a model with zeros, whose poles make it rise with t. Otherwise NaN.</summary>
    public double Scatter { get; init; } = double.NaN;

    /// <summary>
    /// ln of the cost of a given error. The sign problem costs exp σ². Where the scatter is not measured, it is that of an
    /// observable which is proportional to the angle, as a density about is: 1 + σ².
    /// </summary>
    public double LogPrice => Math.Log(Cost * (Scatter > 0 ? Scatter : 1 + PhaseVariance)) + PhaseVariance;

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
            Between(a.Cost, b.Cost))
        {
            Scatter = Between(a.Scatter, b.Scatter),
        };
    }
}
