namespace LatticeWV.Methods.Pullback;

/// <summary>The steps of the map: first back along the real surface for the time T, then forwards for the same time.</summary>
internal readonly record struct FlowSchedule(double T, int BackSteps, int ForwardSteps)
{
    /// <summary>What the steps follow. The way back follows the same at each time, and so still undoes the stretching.</summary>
    public Guide Guide { get; init; } = Guide.None;

    public int Steps => BackSteps + ForwardSteps;

    /// <summary>Of one trace or push.</summary>
    public int Sweeps => 2 * Steps;

    public bool IsBack(int step) => step < BackSteps;

    public double SizeOf(int step) => IsBack(step) ? -T / BackSteps : T / ForwardSteps;

    /// <summary>The flow time in the middle of a step, as a part of T.</summary>
    public double PartAt(int step) => IsBack(step) ? 1 - (step + 0.5) / BackSteps : (step - BackSteps + 0.5) / ForwardSteps;
}
