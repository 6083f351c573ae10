using LatticeWV.Runs.Input;
using LatticeWV.Sampling;

namespace LatticeWV.Runs.Storage;

/// <summary>What a run folder holds so far. During warm-up the chains are empty and the input is not tuned yet.</summary>
/// <param name="Input">The settings as used.</param>
/// <param name="Chains">The rows of each chain.</param>
/// <param name="Complete">Whether the run has done all that its input asks.</param>
internal sealed record RunData(RunFolder Folder, RunInput Input, IReadOnlyList<IReadOnlyList<Row>> Chains, bool Complete)
{
}
