using LatticeWV.Analysis.Diagnostics;
using LatticeWV.Runs.Results;
using LatticeWV.Sampling;

namespace LatticeWV.Runs.Storage;

/// <summary>A warning as the results give it, whether it is about a run's rows or about its files.</summary>
/// <param name="Code">In kebab case. docs/diagnostics.md lists them.</param>
internal sealed record Notice(string Code, string Finding, string Consequence, string Remedy)
{
    public static Notice Of(Warning warning) =>
        new(Wording.Of(warning.Problem), warning.Finding, warning.Consequence, warning.Remedy);

    public override string ToString() => $"{Finding} {Consequence} {Remedy}";
}
