namespace LatticeWV.Methods.Pullback;

/// <summary>The steps of the map: first back along the real surface for the time T, then forwards for the same time.</summary>
internal readonly record struct FlowSchedule(double T, int BackSteps, int ForwardSteps)
{
    public int Steps => BackSteps + ForwardSteps;

    /// <summary>Of one trace or push.</summary>
    public int Sweeps => 2 * Steps;

    public bool IsBack(int step) => step < BackSteps;

    public double SizeOf(int step) => IsBack(step) ? -T / BackSteps : T / ForwardSteps;
}
