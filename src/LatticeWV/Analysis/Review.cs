using System.Text.Json.Nodes;
using LatticeWV.Analysis.Diagnostics;

namespace LatticeWV.Analysis;

/// <summary>A method's own part of a summary. This base has nothing to add.</summary>
internal class Review
{
    public virtual string RemedyForZeroPhase => "Run longer, or start a new run with a larger sampler.flow_time.";

    public virtual string RemedyForTrap => "Start a new run with sampler.method = \"wv-hmc\" or \"tlt\", over flow times from 0.";

    /// <summary>Lines for the table of how the run went.</summary>
    public virtual IEnumerable<(string Name, string Value)> Facts => [];

    /// <summary>Plots for the report.</summary>
    public virtual IEnumerable<Chart> Charts => [];

    /// <summary>Whether its updates are trajectories of HMC, and its rows have a phase.</summary>
    public virtual bool HasAcceptTest => true;

    /// <summary>What the error of a function of the means must hold beside their fluctuations, for each of its parts.</summary>
    public virtual Complex SystematicError(Func<Ensemble, Complex> mean) => 0;

    /// <summary>The diagnostics that need only chains of some length.</summary>
    public virtual IEnumerable<Warning?> OfMotion(Summary summary) => [];

    /// <summary>Those of the flow and the probed phase against their tolerances.</summary>
    public virtual IEnumerable<Warning?> OfAccuracy(Summary summary) => AccuracyChecks.AgainstTolerances(summary);

    /// <summary>Those that divide by ⟨F⟩.</summary>
    public virtual IEnumerable<Warning?> OfRatios(Summary summary) => [];

    /// <summary>Sets its keys of summary.json.</summary>
    public virtual void AddTo(JsonObject json)
    {
    }

    protected static string Counted(long count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";
}
