namespace LatticeWV.Analysis.Diagnostics;

/// <summary>What can be wrong with a run, the gravest first. In kebab case these are the codes of summary.json.</summary>
internal enum Problem
{
    NoEstimates,
    PhaseZero,
    NotFinite,
    Runaway,
    FailedSolve,
    ExactMethodDisagrees,
    DriftTail,
    BoundaryTerm,
    Excursion,
    Stuck,
    Trapped,
    FrozenSector,
    FewSamples,
    CutSurface,
    Cauchy,
    Identity,
    DeltaH,
    ChainsDisagree,
    Drift,
    ImaginaryPart,
    WindowDependence,
    RungDependence,
    HeavyTail,
    Nonlinear,
    NoStarts,
    Unchecked,
    TooShort,
    FewCrossings,
    FewSwaps,
    FewRoundTrips,
    ErrorsDisagree,
    FailedSteps,
    UncheckedSteps,
    UnevenWeights,
    StepBias,
    JacobianBias,
    BranchCut,
    PhaseError,
    FlowError,
    Stabilisation,
    TargetMissed,
}

/// <summary>What was seen, what it does to the results, and what to do about it, each in whole sentences.</summary>
/// <param name="Remedy">It must read rightly whether the user gave the keys that it names, or warm-up chose them.</param>
internal sealed record Warning(Problem Problem, string Finding, string Consequence, string Remedy)
{
    public bool VoidsEstimates => Problem is Problem.PhaseZero or Problem.FewSamples;

    /// <summary>Whether it would explain a run that has no signal.</summary>
    public bool CostsSamples => Problem is Problem.NotFinite or Problem.Stuck or Problem.FailedSteps or Problem.UnevenWeights;

    public override string ToString() => $"{Finding} {Consequence} {Remedy}";
}
