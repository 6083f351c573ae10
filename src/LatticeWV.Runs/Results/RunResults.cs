using LatticeWV.Analysis;
using LatticeWV.Analysis.Diagnostics;
using LatticeWV.Derived;
using LatticeWV.Driver;
using LatticeWV.Runs.Storage;
using LatticeWV.Sampling;

namespace LatticeWV.Runs.Results;

/// <summary>A run and its analysis, from which the text, summary.json and the report are made.</summary>
internal sealed record RunResults(RunData Run, Summary Summary, DerivedResults Derived)
{
    /// <summary>As the input spells it.</summary>
    public string Method { get; init; } = Wording.Of(Run.Input.Sampler.Method);

    /// <summary>Whether the method converges to the true values whenever its chain is ergodic.</summary>
    public bool IsExact { get; init; } = MethodCatalogue.Of(Run.Input.Sampler).IsExact;

    /// <summary>How many were pooled. See <see cref="RunPool"/>.</summary>
    public int Runs { get; init; } = 1;

    /// <summary>The measured rows that enter the estimates.</summary>
    public int Measurements { get; init; } = Summary.History.Ensemble.Count;

    /// <summary>About the files, and then about the rows.</summary>
    public IReadOnlyList<Notice> Warnings { get; init; } =
        [.. Run.Notices, .. Summary.Warnings.Concat(Derived.Warnings).Concat(MissedTarget(Run, Summary, Derived)).Select(Notice.Of)];

    public Verdict Verdict =>
        Summary.Verdict is Verdict.NoEstimates or Verdict.Meaningless ? Summary.Verdict
        : Warnings.Count > 0 ? Verdict.Warnings
        : Verdict.Ok;

    /// <summary>The length of the shortest chain, which is what run.trajectories asks for.</summary>
    public int TrajectoriesPerChain => Run.Chains.Min(rows => rows.Count);

    /// <summary>The flow times that enter the estimates, if they are a choice.</summary>
    public Window? Window => Summary.History.Ensemble.Window is var window && window != Analysis.Window.Everything ? window : null;

    /// <param name="window">In place of the run's own.</param>
    /// <exception cref="BadInputException">The run has no such window.</exception>
    public static RunResults Of(RunData run, Window? window = null)
    {
        SamplerWishes settings = run.Input.Sampler;
        if (window is { } chosen)
        {
            settings = Objection(chosen, settings) is { } cause
                ? throw new BadInputException($"--window {chosen.From} {chosen.To}: {cause}")
                : settings with { Window = [chosen.From, chosen.To] };
        }

        Summary summary = MethodCatalogue.Summarise(run.Input.Model.Observables, settings, run.Chains, run.Input.Model.IsEntire);
        return new RunResults(run, summary, new DerivedResults(summary, run.Input.Results.Derived));
    }

    /// <summary>Replaces the folder's summary.json in one step.</summary>
    public void Save() => WholeFile.Write(Run.Folder.Summary, SummaryJson.Of(this));

    private static IEnumerable<Warning> MissedTarget(RunData run, Summary summary, DerivedResults derived) =>
        summary.Verdict != Verdict.NoEstimates && new StoppingRule(run.Input.Results.Targets).Missed(derived) is { } missed ? [missed] : [];

    private static string? Objection(Window window, SamplerWishes settings) => settings switch
    {
        _ when !double.IsFinite(window.From) || !double.IsFinite(window.To) || window.From >= window.To =>
            "needs two finite flow times, the smaller first",
        _ when !MethodCatalogue.Of(settings).HasWindow =>
            $"only wv-hmc has a range of flow times, and this run is {Wording.Of(settings.Method)}",
        { FlowTime: [double t0, double t1] } when window.To <= t0 || window.From >= t1 =>
            $"lies outside the run's flow times {new Window(t0, t1)}",
        _ => null,
    };
}
