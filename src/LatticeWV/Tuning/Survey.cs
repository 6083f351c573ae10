namespace LatticeWV.Tuning;

/// <summary>What warm-up has learnt about one surface Σ_t.</summary>
/// <param name="PhaseVariance">σ² of the phase angle, so that the average phase is exp(−σ²/2). A lower bound if not resolved.</param>
/// <param name="Cost">Sweeps per unit of molecular-dynamics time.</param>
internal sealed record Survey(double T, double StepSize, double PhaseVariance, bool IsResolved, double Cost)
{
    /// <summary>The steps of the flow that are accurate enough, not rounded yet.</summary>
    public double FlowSteps { get; init; }

    public double LogLapse { get; init; }

    /// <summary>The σ² below which a longer flow would cost more than it saves.</summary>
    public double Target { get; init; }

    /// <summary>False if the chains could not get there, or could not move there.</summary>
    public bool IsUsable { get; init; } = true;

    /// <summary>The observables' ⟨|O − R|²⟩, for a model with zeros, whose poles make it rise with t. Otherwise NaN.</summary>
    public double Scatter { get; init; } = double.NaN;

    /// <summary>
    /// ln of the cost of a given error. The sign problem costs exp σ². Where the scatter is not measured, it is that of an
    /// observable which is proportional to the angle, as a density about is: 1 + σ².
    /// </summary>
    public double LogPrice => Math.Log(Cost * (Scatter > 0 ? Scatter : 1 + PhaseVariance)) + PhaseVariance;

    public static Survey Unusable(double t) => new(t, 0, 0, false, 0) { IsUsable = false };

    /// <summary>The survey at a time between those made. σ² and the step size change about exponentially.</summary>
    public static Survey At(IReadOnlyList<Survey> surveys, double t)
    {
        int upper = Math.Min(surveys.Count - 1, Math.Max(1, surveys.Count(survey => survey.T < t)));
        (Survey a, Survey b) = (surveys[Math.Max(0, upper - 1)], surveys[upper]);
        double part = b.T > a.T ? Math.Clamp((t - a.T) / (b.T - a.T), 0, 1) : 1;
        double Between(double from, double to) => Math.Pow(from, 1 - part) * Math.Pow(to, part);
        return b with
        {
            T = t,
            StepSize = Between(a.StepSize, b.StepSize),
            PhaseVariance = Between(a.PhaseVariance, b.PhaseVariance),
            FlowSteps = double.Lerp(a.FlowSteps, b.FlowSteps, part),
            LogLapse = double.Lerp(a.LogLapse, b.LogLapse, part),
        };
    }
}
