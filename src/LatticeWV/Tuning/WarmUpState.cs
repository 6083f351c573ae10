using System.Text.Json.Nodes;
using LatticeWV.Sampling;

namespace LatticeWV.Tuning;

/// <summary>What all the chains together saw in one round.</summary>
/// <param name="Fingerprint">Of the round's plan, so that a result is never taken for that of another plan.</param>
/// <param name="Seconds">The time that the slowest team took.</param>
/// <param name="Budget">That of the invocation which ended it. The next decision rests on it, in every later invocation too.</param>
internal sealed record RoundResult(uint Fingerprint, double Seconds, Tally Tally, WarmUpBudget? Budget);

/// <summary>How far one chain is in one round.</summary>
internal sealed class RoundProgress
{
    /// <summary>Coming to the round's surface is the first, and each trajectory is one more.</summary>
    public int Moves { get; set; }

    public bool IsDone { get; set; }

    public Tally Tally { get; set; } = new();
}

/// <summary>
/// How far one chain is in warm-up. No decision is saved: all follow from the history. The rounds of formats 1 and 2 have other
/// fingerprints, so such a chain takes them anew, from the configuration that it had reached.
/// </summary>
internal sealed class WarmUpState
{
    /// <summary>The name of the chain's part that holds it.</summary>
    public const string Tuning = "tuning";

    public List<RoundResult> History { get; set; } = [];

    /// <summary>The round that the chain is in.</summary>
    public int Round { get; set; }

    public RoundProgress Progress { get; set; } = new();

    /// <summary>The chain that stands for it on a <see cref="Tuning.Miniature"/>.</summary>
    public SavedChain? Miniature { get; set; }

    /// <summary>From what <see cref="ChainState.Save"/> wrote, for a reader that has no lattice.</summary>
    public static WarmUpState OfSaved(string chain) =>
        StateJson.Read<WarmUpState>(JsonNode.Parse(chain)?[Tuning]?.ToJsonString()) ?? new WarmUpState();

    public void Begin(int round) => (Round, Progress) = (round, new RoundProgress());
}
